package io.streu.cluster.map;

import io.streu.placement.Placement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Everything that the nodes must agree on. Immutable.
 *
 * @param epoch counts the changes of the map
 * @param lastId the last number that was given to a member, a life, a transfer or a partition's epoch
 * @param paused whether moves are paused
 * @param losses how often a partition of a replicated keyspace has lost its last copy
 * @param answers the answer to each member's last admin request
 * @param departed the ids of the last members that left, whose late reports must not bring them back
 * @param voters the ids of the members that hold the Raft log; null while a node of the first revision leads
 * @param unreplicatedLosses how often a partition has lost only keyspaces that have no replicas
 * @param recentLosses the last few losses of either kind, or null if there has been none
 */
public record ClusterMap(
        long epoch,
        Placement placement,
        int databases,
        int lastId,
        int nextKeyspace,
        boolean paused,
        long losses,
        List<ClusterNode> members,
        List<Partition> partitions,
        List<Transfer> transfers,
        List<KeyspaceSpec> keyspaces,
        List<FeedFailure> troubles,
        Map<Integer, AdminRequest.Answer> answers,
        List<String> departed,
        @Nullable List<String> voters,
        long unreplicatedLosses,
        @Nullable List<Loss> recentLosses) {
    /** The empty map that a node has before it learns the cluster's first. */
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
            List.of(),
            null,
            0,
            null);

    /** Equal partitions become one object, so that the few which commands consult stay in the processor's cache. */
    public ClusterMap {
        Map<Partition, Partition> distinct = new HashMap<>();
        partitions = partitions.stream()
                .map(partition -> distinct.computeIfAbsent(partition, first -> first))
                .toList();
    }

    public Optional<ClusterNode> member(String id) {
        for (ClusterNode member : members) {
            if (member.id().equals(id)) {
                return Optional.of(member);
            }
        }
        return Optional.empty();
    }

    public Optional<ClusterNode> member(int number) {
        for (ClusterNode member : members) {
            if (member.number() == number) {
                return Optional.of(member);
            }
        }
        return Optional.empty();
    }

    public ClusterNode ownerOf(int partition) {
        return member(partitions.get(partition).owner()).orElseThrow();
    }

    public long partitionsOf(ClusterNode member) {
        return partitions.stream()
                .filter(partition -> partition.owner() == member.number())
                .count();
    }

    public long partitionsToMove() {
        return partitions.stream()
                .filter(partition -> partition.owner() != partition.goal().getFirst())
                .count();
    }

    public long lostPartitions() {
        return losses + unreplicatedLosses;
    }

    public Optional<Loss> lastLoss() {
        return Optional.ofNullable(recentLosses).map(List::getLast);
    }

    public boolean isVoter(ClusterNode member) {
        return voters != null && voters.contains(member.id());
    }

    /** Whether any member, voter, partition or replica is not yet where it should be. */
    public boolean isRebalancing() {
        ReplicaLevels levels = new ReplicaLevels(keyspaces);
        return members.stream().anyMatch(ClusterNode::leaving)
                || (voters != null && !Voters.areInPlace(this, voters))
                || !partitions.stream().allMatch(levels::isInPlace);
    }

    /** How many partitions have fewer than the given number of replicas of a keyspace. */
    public long partitionsShortOf(int keyspace, int replicas) {
        return partitions.stream()
                .filter(partition -> partition.copiesOf(keyspace) < replicas)
                .count();
    }

    /**
     * The map with the goals that it would have after a change of weight, with nothing moved yet.
     *
     * @throws IllegalArgumentException if that change would be refused
     */
    public ClusterMap planned(String id, String weight) {
        ClusterMapBuilder draft = new ClusterMapBuilder(this, Set.of());
        boolean drains = weight.equals("0") && !placement.isWeighted();
        AdminRules.carryOut(
                draft, AdminRequest.of(drains ? AdminRequest.Kind.DRAIN : AdminRequest.Kind.WEIGHT, id, weight));
        draft.aim();
        return draft.toMap(epoch);
    }

    /** Whether a member is in the life with this number, and not down. */
    public boolean isLiving(int number, int life) {
        return member(number)
                .filter(member -> member.life() == life && !member.isDown())
                .isPresent();
    }
}
