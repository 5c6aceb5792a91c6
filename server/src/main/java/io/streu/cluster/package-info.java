/**
 * What the parts of a cluster node share: the {@link io.streu.cluster.Message}s between nodes, and the
 * {@link io.streu.cluster.ClusterContext} through which they reach clocks, the network and Raft.
 *
 * <p>{@code map} is the state that all nodes agree on, {@code replication} sends the data, and {@code control} keeps
 * leases and makes decisions. Those three have no thread, socket, file or clock of their own, so a seeded simulation
 * can run them. {@code transport} supplies the real ones. {@code docs/cluster-protocol.md} explains why no acknowledged
 * write is lost.
 */
@NullMarked
package io.streu.cluster;

import org.jspecify.annotations.NullMarked;
