/**
 * The cluster's logic: the map, leases, moves and replicas. It has no thread, socket, file or clock of its own, but gets them
 * as {@link io.streu.cluster.ClusterContext}, so that a seeded simulation can run it. {@code docs/cluster-protocol.md} has the argument.
 *
 * <p>Each node has an {@link io.streu.cluster.Agent}, which reports to the leader and follows the {@link io.streu.cluster.Ledger}.
 * {@link io.streu.cluster.Voters} decides who holds that in Raft, and {@code LedgerDistributor} gets it to the others.
 * On the leader, a {@code Coordinator} turns reports into the next {@link io.streu.cluster.ClusterMap} by editing a {@code ClusterMapBuilder}, in
 * which {@code PlacementPlanner} says where partitions belong and {@code Scheduler} starts the transfers that get them there.
 *
 * <p>All that may wait for the store is in the {@code DataPlane}, on a thread apart from the leases.
 * {@code PartitionOwnership} keeps the store as the map has it. {@code FeedSender} feeds other nodes with what the {@code FeedPublisher} hears from the
 * store, and their {@code FeedReceiver} applies it. Commands see only {@link io.streu.cluster.Routes} and a {@link io.streu.cluster.ReplicationBarrier}.
 *
 * <p>{@link io.streu.cluster.FounderElection} chooses a founder among new nodes, and {@code Recovery} carries on without a majority.
 */
@NullMarked
package io.streu.cluster;

import org.jspecify.annotations.NullMarked;
