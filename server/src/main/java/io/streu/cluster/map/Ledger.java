package io.streu.cluster.map;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The state that Raft replicates among the voters, and that the other nodes get copies of.
 *
 * @param leases by member, the last report that was granted
 * @param generation null unless the cluster has been recovered from the loss of its majority
 */
public record Ledger(
        long sequence,
        ClusterMap map,
        Map<Integer, Lease> leases,
        @Nullable Generation generation) {
    public static final Ledger EMPTY = new Ledger(0, ClusterMap.NONE, Map.of(), null);

    /**
     * What a member said in the last report that was granted.
     *
     * @param stampNanos the time of the report, by the member's own clock
     * @param epoch the epoch of the map that the member's store followed then
     * @param life the member's life in that map
     * @param revision the revision of the protocol that the member speaks
     * @param occupied the keyspaces in which it had keys, or null if it does not tell
     */
    public record Lease(
            long incarnation,
            long stampNanos,
            long timeoutNanos,
            long epoch,
            int life,
            int revision,
            @Nullable List<Integer> occupied) {
        public static final int REVISION = 1;

        /** A node of revision 0 gets the ledger only from Raft, and does not resend its partitions after a restart. */
        public boolean isFirstRevision() {
            return revision == 0;
        }
    }

    /** Each generation has a Raft log of its own, which the founder begins with the ledger of this sequence number. */
    public record Generation(int number, String founder, long firstSequence) {}

    /** How far a node has followed the ledger. */
    public record Position(int generation, long sequence, long epoch) {
        public boolean isBefore(Position other) {
            return generation == other.generation ? sequence < other.sequence : generation < other.generation;
        }
    }

    /**
     * An entry of the log. The map is null if it does not change. The generation is set only in the first entry of a
     * generation after a recovery.
     */
    public record Update(
            long sequence,
            @Nullable ClusterMap map,
            Map<Integer, Lease> renewals,
            @Nullable Generation generation) {}

    public Position position() {
        return new Position(generation == null ? 0 : generation.number(), sequence, map.epoch());
    }

    /** Returns the ledger after an update. An update that was made for another state than this one changes nothing. */
    public Ledger after(Update update) {
        boolean begins = update.generation() != null;
        if (begins ? sequence != 0 : update.sequence() != sequence + 1) {
            return this;
        }
        ClusterMap next = Objects.requireNonNullElse(update.map(), map);
        Map<Integer, Lease> renewed = new TreeMap<>(leases);
        renewed.putAll(update.renewals());
        if (update.map() != null) {
            renewed.keySet().removeIf(number -> next.member(number).isEmpty());
        }
        return new Ledger(update.sequence(), next, renewed, begins ? update.generation() : generation);
    }

    /**
     * The entry with which the node must begin its generation's log, or null if it is not the founder or the log has
     * begun.
     */
    public @Nullable Update firstUpdateBy(String node) {
        return generation != null && generation.founder().equals(node) && generation.firstSequence() == sequence
                ? new Update(sequence, map, leases, generation)
                : null;
    }

    /**
     * Whether this ledger comes after another. Two recoveries that knew nothing of each other make generations with the
     * same number, and neither follows the other.
     */
    public boolean follows(Ledger earlier) {
        return earlier.position().isBefore(position())
                && (position().generation() != earlier.position().generation()
                        || Objects.equals(generation, earlier.generation));
    }

    /** Whether every member that may be serving has applied the map of this epoch. */
    public boolean isKnownEverywhere(long epoch) {
        return map.members().stream()
                .allMatch(member -> member.isDown() || leaseOf(member).epoch() >= epoch);
    }

    /**
     * The keyspaces that had keys on any member that is up. Keys spread over all nodes, so the survivors show which
     * keyspaces a dead node had keys in.
     */
    public Set<Integer> occupied() {
        return map.members().stream()
                .filter(member -> !member.isDown())
                .flatMap(member -> Stream.ofNullable(leaseOf(member).occupied()))
                .flatMap(List::stream)
                .collect(Collectors.toSet());
    }

    public Lease leaseOf(ClusterNode member) {
        return requireNonNull(leases.get(member.number()));
    }
}
