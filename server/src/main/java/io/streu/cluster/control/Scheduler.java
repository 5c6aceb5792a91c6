package io.streu.cluster.control;

import io.streu.cluster.map.ClusterMapBuilder;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.Partition;
import io.streu.cluster.map.ReplicaLevels;
import io.streu.cluster.map.Transfer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Starts the transfers that bring partitions nearer to their goals, one from each owner at a time. */
final class Scheduler {
    /**
     * A transfer takes at most one in so many of the partitions. Larger transfers would need fewer commits, but would
     * hold more data twice.
     */
    private static final int SHARES = 16;

    private final ClusterMapBuilder draft;
    private final ReplicaLevels levels;
    private final Set<Integer> sources = new HashSet<>();
    private final Set<Integer> targets = new HashSet<>();
    private final Set<Integer> stopping = new HashSet<>();

    /** A member takes part once it has seen the map of its present life. */
    Scheduler(ClusterMapBuilder draft, Predicate<ClusterNode> isAware) {
        this.draft = draft;
        this.levels = new ReplicaLevels(draft.keyspaces);
        for (ClusterNode member : draft.members) {
            if (member.state() == ClusterNode.State.STOPPING) {
                stopping.add(member.number());
            }
            if (!member.isDown() && isAware.test(member)) {
                sources.add(member.number());
                targets.add(member.number());
            }
        }
        targets.removeAll(stopping);
    }

    void run() {
        draft.transfers.removeIf(transfer -> !targets.contains(transfer.target()));
        draft.transfers.forEach(transfer -> sources.remove(transfer.source()));
        Map<Integer, Transfer> begun = new TreeMap<>();
        for (int index = 0; index < draft.partitions.size(); index++) {
            Partition partition = trimmed(draft.partitions.get(index));
            Transfer step = sources.contains(partition.owner()) ? nextStep(partition) : null;
            if (sources.contains(partition.owner())) {
                draft.partitions.set(index, partition);
            }
            Transfer batch = step == null ? null : begun.computeIfAbsent(step.source(), source -> step);
            if (step != null
                    && batch != null
                    && batch.target() == step.target()
                    && Objects.equals(batch.keyspaces(), step.keyspaces())
                    && batch.partitions().size() < Math.ceilDiv(draft.partitions.size(), SHARES)) {
                batch.partitions().add(index);
            }
        }
        begun.values()
                .forEach(batch -> draft.transfers.add(new Transfer(
                        draft.newId(), batch.source(), batch.target(), batch.partitions(), batch.keyspaces())));
    }

    /** Drops a partition's spare copies, but only once the wanted copies are complete. */
    private Partition trimmed(Partition partition) {
        return levels.isInPlace(partition)
                ? partition.limitedTo(node -> levels.at(partition.goal().indexOf(node)))
                : partition;
    }

    /** A transfer with no id or partitions yet, or null if there is nothing that can be done. */
    private @Nullable Transfer nextStep(Partition partition) {
        int owner = partition.owner();
        int heir = partition.goal().getFirst();
        boolean mayMove = stopping.contains(owner) ? levels.count() > 0 : !draft.paused;
        if (heir != owner && mayMove && canFeed(owner, heir)) {
            return new Transfer(0, owner, heir, new ArrayList<>(), null);
        }
        int place = stopping.contains(owner) ? 0 : levels.firstGap(partition);
        int replica = ReplicaLevels.holderOf(partition, place);
        return place > 0 && canFeed(owner, replica)
                ? new Transfer(0, owner, replica, new ArrayList<>(), partition.toCopy(replica, levels.at(place)))
                : null;
    }

    private boolean canFeed(int source, int target) {
        return targets.contains(target) && !draft.isTroubled(source, target);
    }
}
