/**
 * The cluster's logic: the map, leases, moves and replicas. It has no thread, socket, file or clock of its own, but gets them
 * as {@link io.streu.cluster.Surroundings}, so that a seeded simulation can run it. {@code docs/cluster-protocol.md} has the argument.
 *
 * <p>Each node has an {@link io.streu.cluster.Agent}, which reports to the leader and follows the {@link io.streu.cluster.Ledger}.
 * {@link io.streu.cluster.Voters} decides who holds that in Raft, and {@code Subscriptions} gets it to the others.
 * On the leader, a {@code Coordinator} turns reports into the next {@link io.streu.cluster.ClusterMap} by editing a {@code Draft}, in
 * which {@code Goals} says where partitions belong and {@code Scheduler} starts the transfers that get them there.
 *
 * <p>All that may wait for the store is in the {@code DataPlane}, on a thread apart from the leases.
 * {@code Custody} keeps the store as the map has it. {@code Sender} feeds other nodes with what the {@code Journal} hears from the
 * store, and their {@code Receiver} applies it. Commands see only {@link io.streu.cluster.Routes} and a {@link io.streu.cluster.Hold}.
 *
 * <p>{@link io.streu.cluster.Pledges} chooses a founder among new nodes, and {@code Recovery} carries on without a majority.
 */
@NullMarked
package io.streu.cluster;

import org.jspecify.annotations.NullMarked;
