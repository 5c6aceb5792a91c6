/**
 * What connects a cluster's logic to the world: sockets between nodes, Apache Ratis, and the node's own files.
 *
 * <p>A {@link io.streu.peer.Membership} runs one node's agent. Its {@code Switchboard} carries messages and Raft's calls over one port, on
 * {@code Line}s that a {@code Handshake} has authenticated. A newcomer finds the cluster through {@code Seeds}, and {@code Post} queues what the
 * agent sends. {@code Consensus} holds the ledger in Ratis, and {@link io.streu.peer.ClusterFolder} what the next start must know. A standalone server loads none of this.
 */
@NullMarked
package io.streu.peer;

import org.jspecify.annotations.NullMarked;
