package io.streu.cluster;

import io.streu.placement.Placement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Everything that the nodes must agree on. Immutable.
 *
 * @param epoch counts its changes
 * @param lastId the last number that was given to a member, a life, a transfer or a partition's epoch
 * @param paused whether moves are paused
 * @param losses how often a partition of a replicated keyspace has lost its last copy
 * @param answers to each member's last order
 * @param departed the ids of the last members that left, whose late reports must not bring them back
 */
public record ClusterMap(
        long epoch,
        Placement placement,
        int databases,
        int lastId,
        int nextKeyspace,
        boolean paused,
        long losses,
        List<Member> members,
        List<Partition> partitions,
        List<Transfer> transfers,
        List<Space> keyspaces,
        List<Trouble> troubles,
        Map<Integer, Order.Answer> answers,
        List<String> departed) {
    /** The map before the first. */
    public static final ClusterMap NONE = new ClusterMap(
            0,
            Placement.BOUNDED,
            0,
            0,
            0,
            false,
            0,
            List.of(),
            List.of(),
            List.of(),
            List.of(),
            List.of(),
            Map.of(),
            List.of());

    /** Equal partitions become one object, so that the few which commands consult stay in the processor's cache. */
    public ClusterMap {
        Map<Partition, Partition> distinct = new HashMap<>();
        partitions = partitions.stream()
                .map(partition -> distinct.computeIfAbsent(partition, first -> first))
                .toList();
    }

    public Optional<Member> member(String id) {
        return members.stream().filter(member -> member.id().equals(id)).findFirst();
    }

    public Optional<Member> member(int number) {
        return members.stream().filter(member -> member.number() == number).findFirst();
    }

    public Member ownerOf(int partition) {
        return member(partitions.get(partition).owner()).orElseThrow();
    }

    public long partitionsOf(Member member) {
        return partitions.stream()
                .filter(partition -> partition.owner() == member.number())
                .count();
    }

    public long partitionsToMove() {
        return partitions.stream()
                .filter(partition -> partition.owner() != partition.goal().getFirst())
                .count();
    }

    /** Whether any member, partition or replica is not yet where it should be. */
    public boolean isRebalancing() {
        Levels levels = new Levels(keyspaces);
        return members.stream().anyMatch(Member::leaving)
                || !partitions.stream().allMatch(levels::isInPlace);
    }

    /** How many partitions have fewer replicas of a keyspace than so many. */
    public long partitionsShortOf(int keyspace, int replicas) {
        return partitions.stream()
                .filter(partition -> partition.copiesOf(keyspace) < replicas)
                .count();
    }

    /**
     * The map as it would be aimed after a change of weight, with nothing moved yet.
     *
     * @throws IllegalArgumentException if that change would be refused
     */
    public ClusterMap planned(String id, String weight) {
        Draft draft = new Draft(this);
        boolean drains = weight.equals("0") && !placement.isWeighted();
        Orders.carryOut(draft, Order.of(drains ? Order.Kind.DRAIN : Order.Kind.WEIGHT, id, weight));
        draft.aim();
        return draft.toMap(epoch);
    }

    /** Whether a member is in the life with this number, and not down. */
    boolean isLiving(int number, int life) {
        return member(number)
                .filter(member -> member.life() == life && !member.isDown())
                .isPresent();
    }
}
