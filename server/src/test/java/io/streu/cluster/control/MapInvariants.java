package io.streu.cluster.control;

import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.Loss;
import io.streu.cluster.map.Partition;
import io.streu.cluster.map.ReplicaLevels;
import java.util.List;
import java.util.Set;

/** The rules that every change of the map must keep. */
final class MapInvariants {
    private static final int TWICE_REPLICATED = 2;

    /** While the faults stay within the manual's promise, the ids of the nodes that may be taken for dead. Otherwise null. */
    Set<String> suspects;

    void requireNoPromise(String event) {
        if (suspects != null) {
            throw new AssertionError("a broken promise: " + event);
        }
    }

    void check(ClusterMap last, ClusterMap next) {
        List<Integer> replicated = new ReplicaLevels(next.keyspaces()).at(1);
        List<Integer> wereReplicated = new ReplicaLevels(last.keyspaces()).at(1);
        for (int index = 0; index < next.partitions().size(); index++) {
            Partition partition = next.partitions().get(index);
            if (partition.epoch() != last.partitions().get(index).epoch() && partition.inherited() != null) {
                for (int keyspace : replicated) {
                    if (!partition.inherited().contains(keyspace) && wereReplicated.contains(keyspace)) {
                        checkLoss(last, next, index, keyspace);
                    }
                }
            }
        }
        for (ClusterNode member : last.members()) {
            boolean isDeclaredDown = !member.isDown()
                    && next.member(member.id()).filter(ClusterNode::isDown).isPresent();
            if (isDeclaredDown && suspects != null && !suspects.contains(member.id())) {
                requireNoPromise("node " + member.id() + " is healthy, and down in " + next);
            }
        }
    }

    private void checkLoss(ClusterMap last, ClusterMap next, int index, int keyspace) {
        Partition before = last.partitions().get(index);
        String loss = "partition " + index + " has lost keyspace " + keyspace + " between " + last + " and " + next;
        for (ClusterNode member : last.members()) {
            boolean hadCopy = before.owner() == member.number()
                    || before.keyspacesOn(member.number()).contains(keyspace);
            if (hadCopy && next.isLiving(member.number(), member.life())) {
                throw new AssertionError("node " + member.id() + " has a current copy, and " + loss);
            }
        }
        int told = last.lastLoss().map(Loss::id).orElse(0);
        boolean isTold = next.losses() > last.losses()
                && next.recentLosses().stream()
                        .anyMatch(each -> each.id() > told
                                && each.partitions().contains(index)
                                && each.keyspaces().contains("" + keyspace));
        if (!isTold) {
            throw new AssertionError("nobody is told that " + loss);
        }
        if (keyspace == TWICE_REPLICATED) {
            requireNoPromise(loss);
        }
    }
}
