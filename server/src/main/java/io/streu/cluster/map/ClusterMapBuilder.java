package io.streu.cluster.map;

import static java.util.Objects.requireNonNull;

import io.streu.placement.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The next map while it is being edited. Every way in which a partition changes hands is here. */
public final class ClusterMapBuilder {
    private static final int MAX_DEPARTED = 256;
    private static final int MAX_RECENT_LOSSES = 16;

    final Placement placement;
    final int databases;
    public final List<ClusterNode> members;
    public final List<Partition> partitions;
    public final List<Transfer> transfers;
    public final List<KeyspaceSpec> keyspaces;
    public final List<FeedFailure> troubles;
    public final Map<Integer, AdminRequest.Answer> answers;
    final List<String> departed;
    int nextKeyspace;
    public boolean paused;

    public @Nullable List<String> voters;

    /** Whether something has changed on which the goals depend. */
    boolean needsAim;

    private int lastId;
    private long losses;
    private long unreplicatedLosses;
    private final List<Loss> recentLosses;
    private final Set<Integer> occupied;

    /** An unreplicated keyspace counts as lost only if it is among the occupied ones. */
    public ClusterMapBuilder(ClusterMap map, Set<Integer> occupied) {
        this.occupied = occupied;
        placement = map.placement();
        databases = map.databases();
        members = new ArrayList<>(map.members());
        partitions = new ArrayList<>(map.partitions());
        transfers = new ArrayList<>(map.transfers());
        keyspaces = new ArrayList<>(map.keyspaces());
        troubles = new ArrayList<>(map.troubles());
        answers = new TreeMap<>(map.answers());
        departed = new ArrayList<>(map.departed());
        nextKeyspace = map.nextKeyspace();
        paused = map.paused();
        lastId = map.lastId();
        losses = map.losses();
        voters = map.voters();
        unreplicatedLosses = map.unreplicatedLosses();
        recentLosses = new ArrayList<>(Objects.requireNonNullElse(map.recentLosses(), List.of()));
    }

    public ClusterMap toMap(long epoch) {
        return new ClusterMap(
                epoch,
                placement,
                databases,
                lastId,
                nextKeyspace,
                paused,
                losses,
                members,
                partitions,
                transfers,
                keyspaces,
                troubles,
                answers,
                departed,
                voters,
                unreplicatedLosses,
                recentLosses.isEmpty() ? null : recentLosses);
    }

    public int newId() {
        return ++lastId;
    }

    public Optional<ClusterNode> member(String id) {
        return members.stream().filter(member -> member.id().equals(id)).findFirst();
    }

    public void update(ClusterNode changed) {
        members.replaceAll(member -> member.number() == changed.number() ? changed : member);
        needsAim = true;
    }

    /** Whether the member is known to have left. Only the last to leave are remembered. */
    public boolean mayHaveDeparted(String id) {
        return departed.contains(id) || departed.size() == MAX_DEPARTED;
    }

    /** Ends the lives of members together, so that none of them inherits from another. */
    public void declareDown(List<ClusterNode> dead, Loss.Cause cause) {
        dead.forEach(member -> endLife(member, ClusterNode.State.DOWN));
        dead.forEach(member -> failOver(member, index -> false, cause));
    }

    /**
     * Begins a member's next life. It keeps only the partitions that it has kept the data of.
     *
     * @param resends whether the member will bring those partitions' replicas up to date, so that they can stay
     */
    public void restart(ClusterNode member, Map<Integer, Integer> kept, boolean resends) {
        endLife(member, ClusterNode.State.UP);
        failOver(
                member,
                index -> kept.getOrDefault(index, 0) == partitions.get(index).epoch(),
                Loss.Cause.RESTARTED);
        if (!resends) {
            partitions.replaceAll(partition ->
                    partition.owner() == member.number() ? partition.limitedTo(replica -> List.of()) : partition);
        }
    }

    public void complete(Transfer transfer) {
        transfers.remove(transfer);
        List<Integer> replicated = new ReplicaLevels(keyspaces).at(1);
        for (int index : transfer.partitions()) {
            Partition partition = partitions.get(index);
            List<Integer> held = partition.keyspacesOn(transfer.target());
            partitions.set(
                    index,
                    transfer.isMove()
                            ? partition
                                    .givenTo(transfer.target(), newId(), null)
                                    .with(transfer.source(), replicated)
                            : partition.with(
                                    transfer.target(),
                                    replicated.stream()
                                            .filter(keyspace -> held.contains(keyspace) || transfer.covers(keyspace))
                                            .toList()));
        }
    }

    /** Frees the source from feeding the target. */
    public void cutOff(FeedFailure trouble) {
        transfers.removeIf(transfer -> transfer.source() == trouble.source() && transfer.target() == trouble.target());
        partitions.replaceAll(partition ->
                partition.owner() == trouble.source() ? partition.with(trouble.target(), List.of()) : partition);
        if (!isTroubled(trouble.source(), trouble.target())) {
            troubles.add(trouble);
        }
    }

    public boolean isTroubled(int source, int target) {
        return troubles.stream().anyMatch(trouble -> trouble.source() == source && trouble.target() == target);
    }

    /**
     * Sets new goals if they are needed. The partitions of members that are down go straight to their new owners,
     * empty.
     */
    public void aim() {
        if (!needsAim) {
            return;
        }
        needsAim = false;
        ReplicaLevels levels = new ReplicaLevels(keyspaces);
        List<List<Integer>> goals = new PlacementPlanner(placement, members, partitions, levels.count()).compute();
        Set<Integer> down = members.stream()
                .filter(ClusterNode::isDown)
                .map(ClusterNode::number)
                .collect(Collectors.toSet());
        for (int index = 0; index < partitions.size(); index++) {
            Partition partition =
                    partitions.get(index).aimedAt(goals.get(index)).limitedTo(replica -> levels.at(1));
            partitions.set(
                    index,
                    down.contains(partition.owner())
                            ? partition.givenTo(partition.goal().getFirst(), newId(), List.of())
                            : partition);
        }
        // A transfer that copies a keyspace which is no longer replicated could miss writes that nobody waits for.
        transfers.removeIf(
                transfer -> transfer.keyspaces() != null && !levels.at(1).containsAll(transfer.keyspaces()));
    }

    /**
     * Releases the members that are leaving or stopping, once nothing depends on them. A voter stays until it is
     * replaced.
     */
    public void releaseIdle(Predicate<String> votes) {
        for (ClusterNode member : List.copyOf(members)) {
            int node = member.number();
            boolean stops = member.state() == ClusterNode.State.STOPPING;
            if (!(member.leaving() || stops)
                    || partitions.stream()
                            .anyMatch(partition -> partition.owner() == node
                                    || (!stops && !partition.keyspacesOn(node).isEmpty()))) {
                continue;
            }
            boolean leaves = member.leaving() && !votes.test(member.id());
            if (stops || leaves) {
                endLife(member, ClusterNode.State.DOWN);
            }
            if (leaves) {
                members.removeIf(other -> other.number() == node);
                answers.remove(node);
                departed.add(member.id());
                departed.subList(0, Math.max(0, departed.size() - MAX_DEPARTED)).clear();
            }
        }
    }

    /** Drops the member's replicas and transfers. The partitions that it owns are left to {@link #failOver}. */
    private void endLife(ClusterNode member, ClusterNode.State next) {
        int node = member.number();
        update(member.living(newId(), next));
        transfers.removeIf(transfer -> transfer.source() == node || transfer.target() == node);
        troubles.removeIf(trouble -> trouble.source() == node || trouble.target() == node);
        partitions.replaceAll(partition -> partition.with(node, List.of()));
    }

    /** Each partition that the member has not kept goes to its best replica, or else starts empty. */
    private void failOver(ClusterNode owner, IntPredicate isKept, Loss.Cause cause) {
        List<Integer> replicated = new ReplicaLevels(keyspaces).at(1);
        List<Integer> lostPartitions = new ArrayList<>();
        Set<Integer> lostKeyspaces = new TreeSet<>();
        for (int index = 0; index < partitions.size(); index++) {
            Partition partition = partitions.get(index);
            if (partition.owner() != owner.number() || isKept.test(index)) {
                continue;
            }
            Partition.Replica heir = partition.heir();
            // The other replicas are of no use for a keyspace that the heir lacks, since the heir starts that keyspace
            // empty.
            partitions.set(
                    index,
                    partition.givenTo(heir.node(), newId(), heir.keyspaces()).limitedTo(node -> heir.keyspaces()));
            List<Integer> lacking = Stream.concat(replicated.stream(), occupied.stream())
                    .filter(keyspace -> !heir.keyspaces().contains(keyspace) && nameOf(keyspace) != null)
                    .toList();
            if (!lacking.isEmpty()) {
                lostPartitions.add(index);
                lostKeyspaces.addAll(lacking);
                boolean isReplicated = !heir.keyspaces().containsAll(replicated);
                losses += isReplicated ? 1 : 0;
                unreplicatedLosses += isReplicated ? 0 : 1;
            }
        }
        if (!lostPartitions.isEmpty()) {
            List<String> names = lostKeyspaces.stream()
                    .map(keyspace -> requireNonNull(nameOf(keyspace)))
                    .toList();
            recentLosses.add(new Loss(newId(), owner.address().toString(), cause, lostPartitions, names));
            recentLosses
                    .subList(0, Math.max(0, recentLosses.size() - MAX_RECENT_LOSSES))
                    .clear();
        }
    }

    /** The keyspace's name, or null if the keyspace has been dropped. */
    private @Nullable String nameOf(int keyspace) {
        return keyspaces.stream()
                .filter(space -> space.number() == keyspace)
                .map(KeyspaceSpec::name)
                .findFirst()
                .orElse(keyspace < databases ? Integer.toString(keyspace) : null);
    }
}
