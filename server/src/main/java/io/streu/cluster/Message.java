package io.streu.cluster;

import io.streu.cluster.map.Address;
import io.streu.cluster.map.AdminRequest;
import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.FeedFailure;
import io.streu.cluster.map.Hello;
import io.streu.cluster.map.Ledger;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What nodes send each other. Any message may be lost, late or doubled. */
public sealed interface Message {
    /**
     * A node's heartbeat, with everything that it asks of the coordinator.
     *
     * @param seenStampNanos the stamp of the sender's own lease, as far as the sender has applied the log
     * @param hello the sender's introduction, which is sent until this incarnation is in the map
     * @param done the transfers that the sender has completed
     * @param troubles the sender's feeds that have failed
     * @param serial the serial number of the admin request in {@code order}
     * @param relayed whether a node that is not the leader has passed the report on already
     * @param position the position of the sender's ledger; null from a node of the first revision
     * @param address the sender's address, if the map has a different one
     */
    record Report(
            String id,
            Ledger.Lease lease,
            long seenStampNanos,
            @Nullable Hello hello,
            boolean stopping,
            List<Integer> done,
            List<FeedFailure> troubles,
            long serial,
            @Nullable AdminRequest order,
            boolean relayed,
            Ledger.@Nullable Position position,
            @Nullable Address address)
            implements Message {
        public Report passedOn() {
            return new Report(
                    id, lease, seenStampNanos, hello, stopping, done, troubles, serial, order, true, position, address);
        }

        public boolean saysTheSameAs(Report other) {
            return lease.epoch() == other.lease.epoch()
                    && lease.incarnation() == other.lease.incarnation()
                    && Objects.equals(lease.occupied(), other.lease.occupied())
                    && stopping == other.stopping
                    && done.equals(other.done)
                    && troubles.equals(other.troubles)
                    && serial == other.serial;
        }
    }

    /**
     * A ledger that Raft has committed, for a node that does not vote or has fallen behind.
     *
     * @param leader the sender, if it leads
     * @param map null if the receiver should already have the map of the position's epoch
     */
    record LedgerCopy(
            @Nullable String leader,
            Ledger.Position position,
            @Nullable ClusterMap map,
            Map<Integer, Ledger.Lease> leases,
            Ledger.@Nullable Generation generation)
            implements Message {
        public static LedgerCopy of(Ledger ledger, @Nullable String leader, boolean withMap) {
            return new LedgerCopy(
                    leader, ledger.position(), withMap ? ledger.map() : null, ledger.leases(), ledger.generation());
        }

        /**
         * Returns the whole ledger, taking the map from the known ledger if this copy has none. If neither has the
         * right map, returns the known ledger.
         */
        public Ledger completing(Ledger known) {
            boolean hasMap = known.map().epoch() == position.epoch() && Objects.equals(known.generation(), generation);
            return map == null && !hasMap
                    ? known
                    : new Ledger(position.sequence(), map == null ? known.map() : map, leases, generation);
        }
    }

    /** Asks a member whether it has survived the loss of the majority. */
    record RollCall(long serial) implements Message {}

    /** Answers a roll call. A node that has a lease proves that there is a majority. */
    record Presence(String id, long serial, boolean hasLease, Ledger ledger) implements Message {}

    /** Tells a node why it is not a member. */
    record Rejection(String reason) implements Message {}

    /**
     * The next changes in a feed.
     *
     * @param feed counts the feeds that this life of the source has begun
     * @param epoch the epoch of the map that the target must have first
     * @param time the time by the source's logical clock, which is past all its changes
     * @param confirmed the time before which all the source's feeds are confirmed
     * @param asks the partitions whose divergent keys the source wants to know
     * @param settles the partitions whose divergent keys this frame repairs
     * @param sealed the move whose partitions are now paused, or 0
     */
    @SuppressWarnings("ArrayRecordComponent") // nobody changes or compares it
    record Frame(
            int source,
            int sourceLife,
            int targetLife,
            long feed,
            long number,
            long epoch,
            long time,
            long confirmed,
            List<Integer> asks,
            List<Integer> settles,
            int sealed,
            byte[] changes)
            implements Message {
        public Frame carrying(byte[] other) {
            return new Frame(
                    source, sourceLife, targetLife, feed, number, epoch, time, confirmed, asks, settles, sealed, other);
        }
    }

    /**
     * Confirms a frame, unless it has a refusal.
     *
     * @param busy whether clients have used the node since its last receipt
     * @param doubts the divergent keys of the partitions that the frame asked about
     * @param revision the revision of the changes that the node can read, or 0 from a node of the first revision
     */
    record Receipt(
            int target,
            int sourceLife,
            long feed,
            long number,
            @Nullable String refusal,
            boolean busy,
            List<DivergentKey> doubts,
            int revision)
            implements Message {}

    /** A message for the subscribers of a channel. */
    @SuppressWarnings("ArrayRecordComponent")
    record Publication(String channel, byte[] payload) implements Message {}
}
