/**
 * What connects a cluster's logic to the world: sockets between nodes, Apache Ratis, and the node's own files.
 *
 * <p>A {@link io.streu.cluster.transport.Membership} wires one node's parts, and an {@code AgentRunner} gives its agent
 * threads. The {@code PeerListener} carries messages and Raft's calls over one port, on {@code PeerConnection}s that a
 * {@code Handshake} has authenticated. {@code PeerSender} queues what the agent sends to the addresses in
 * {@code AddressBook}, and {@code Json} encodes each as a {@code PeerMessage}.
 * {@link io.streu.cluster.transport.PeerTls} can secure the connections. A new node's {@code Bootstrap} asks the
 * {@code Seeds} for a cluster, or founds one.
 *
 * <p>{@code Consensus} holds the ledger in Ratis, and a {@code RaftSupervisor} keeps that running and changes its
 * voters. {@code LedgerMachine} is Ratis's state machine, and {@link io.streu.cluster.transport.RaftCalls} is its
 * transport. {@link io.streu.cluster.transport.ClusterFolder} has what the next start must know. A standalone server
 * loads none of this.
 */
@NullMarked
package io.streu.cluster.transport;

import org.jspecify.annotations.NullMarked;
