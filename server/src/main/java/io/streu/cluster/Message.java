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
     * A node's sign of life, with all that it wants of the coordinator.
     *
     * @param seenStampNanos that of its own lease, as far as it has applied the log
     * @param hello until this incarnation is in the map
     * @param done the transfers that it has completed
     * @param serial of its order
     * @param relayed whether a node that is not the leader has passed it on already
     * @param position of its ledger; null from a node of the first revision
     * @param address its own, if the map has another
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
     * @param map null if the receiver should have that of the position's epoch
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

        /** The whole ledger, or the known one if the map is missing from both. */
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
     * @param epoch of the map that the target must have first
     * @param time by the source's logical clock, which is past all its changes
     * @param confirmed the time before which all the source's feeds are confirmed
     * @param asks the partitions whose doubtful keys the source wants to know
     * @param settles those whose doubtful keys this frame sets right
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
     * @param revision of the changes that it can read, or 0 from a node of the first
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
