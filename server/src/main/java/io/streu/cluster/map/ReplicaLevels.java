package io.streu.cluster.map;

import java.util.ArrayList;
import java.util.List;

/**
 * Which keyspaces each of a partition's replicas holds. The n-th replica holds those whose REPLICAS setting is n or
 * more.
 */
public final class ReplicaLevels {
    private final List<List<Integer>> byPlace = new ArrayList<>();

    public ReplicaLevels(List<KeyspaceSpec> keyspaces) {
        for (KeyspaceSpec keyspace : keyspaces) {
            for (int place = keyspace.replicas(); place > 0; place--) {
                while (byPlace.size() < place) {
                    byPlace.add(new ArrayList<>());
                }
                byPlace.get(place - 1).add(keyspace.number());
            }
        }
    }

    public int count() {
        return byPlace.size();
    }

    /**
     * The keyspaces that the replica at a place holds. Places count from 1, so the list is empty for 0 (the owner) and
     * -1.
     */
    public List<Integer> at(int place) {
        return place < 1 || place > count() ? List.of() : byPlace.get(place - 1);
    }

    /** The first place in the goal whose node lacks something, or 0. */
    public int firstGap(Partition partition) {
        for (int place = 1; place < partition.goal().size(); place++) {
            if (!partition.keyspacesOn(holderOf(partition, place)).containsAll(at(place))) {
                return place;
            }
        }
        return 0;
    }

    /**
     * The node that should hold a place now. Until a partition has moved, its next owner stands in at the place that is
     * meant for the present owner.
     */
    public static int holderOf(Partition partition, int place) {
        int node = partition.goal().get(place);
        return node == partition.owner() ? partition.goal().getFirst() : node;
    }

    public boolean isInPlace(Partition partition) {
        return partition.owner() == partition.goal().getFirst() && firstGap(partition) == 0;
    }
}
