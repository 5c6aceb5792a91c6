/**
 * Sends data to replicas and to a partition's next owner. All that may wait for the store is here, on a thread apart
 * from the leases.
 *
 * <p>The {@link io.streu.cluster.replication.DataPlane} drives it. {@code PartitionOwnership} makes the store follow
 * the map. {@code FeedPublisher} writes the store's changes to a {@code Feed} for each other node, and a
 * {@code PartitionTransfer} adds the keys that were there before. {@code FeedSender} sends a feed in frames, and the
 * other node's {@code FeedReceiver} applies them.
 *
 * <p>Commands see only {@link io.streu.cluster.replication.Routes} and a
 * {@link io.streu.cluster.replication.ReplicationBarrier}.
 */
@NullMarked
package io.streu.cluster.replication;

import org.jspecify.annotations.NullMarked;
