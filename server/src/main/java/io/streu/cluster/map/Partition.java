package io.streu.cluster.map;

import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A group of sixteen slots, and the nodes that hold it.
 *
 * @param epoch changes with the owner, and when the owner has lost the data
 * @param inherited the keyspaces whose data the owner brought into this epoch; null for all
 * @param replicas the nodes that are in sync, and so may become the owner
 * @param goal the owner that it should have, and then the replicas
 */
public record Partition(
        int owner, int epoch, @Nullable List<Integer> inherited, List<Replica> replicas, List<Integer> goal) {
    /** A node, and the keyspaces of which it has every acknowledged write. */
    public record Replica(int node, List<Integer> keyspaces) {}

    /** The keyspaces for which a node is a replica. */
    public List<Integer> keyspacesOn(int node) {
        for (Replica replica : replicas) {
            if (replica.node() == node) {
                return replica.keyspaces();
            }
        }
        return List.of();
    }

    public int copiesOf(int keyspace) {
        int copies = 0;
        for (int i = 0; i < replicas.size(); i++) {
            copies += replicas.get(i).keyspaces().contains(keyspace) ? 1 : 0;
        }
        return copies;
    }

    /**
     * The replica that should take over: the one with the most keyspaces, which include every other replica's. With no
     * replica it is the owner, with no keyspaces.
     */
    Replica heir() {
        return replicas.stream()
                .min(Comparator.comparingInt(
                                (Replica replica) -> -replica.keyspaces().size())
                        .thenComparingLong(replica -> Integer.toUnsignedLong(goal.indexOf(replica.node()))))
                .orElse(new Replica(owner, List.of()));
    }

    /**
     * What a node should copy to hold the wanted keyspaces. Of any two replicas, one must have all that the other has,
     * or a failover would have to choose between their keyspaces.
     */
    public List<Integer> toCopy(int node, List<Integer> wanted) {
        Set<Integer> held = new TreeSet<>(keyspacesOn(node));
        Set<Integer> copied = new TreeSet<>(wanted);
        held.addAll(wanted);
        for (Replica other : replicas) {
            if (!other.keyspaces().containsAll(held) && held.addAll(other.keyspaces())) {
                copied.addAll(other.keyspaces());
            }
        }
        return List.copyOf(copied);
    }

    /** Makes the node a replica of exactly these keyspaces, which may be none. */
    Partition with(int node, List<Integer> keyspaces) {
        if (keyspacesOn(node).equals(keyspaces)) {
            return this;
        }
        Stream<Replica> others = replicas.stream().filter(replica -> replica.node() != node);
        Stream<Replica> changed = keyspaces.isEmpty() ? Stream.empty() : Stream.of(new Replica(node, keyspaces));
        return new Partition(
                owner, epoch, inherited, Stream.concat(others, changed).toList(), goal);
    }

    /** Leaves each replica only those keyspaces that the function gives for its node. */
    public Partition limitedTo(IntFunction<List<Integer>> allowed) {
        Partition limited = this;
        for (Replica replica : replicas) {
            limited = limited.with(
                    replica.node(),
                    replica.keyspaces().stream()
                            .filter(allowed.apply(replica.node())::contains)
                            .toList());
        }
        return limited;
    }

    Partition givenTo(int node, int newEpoch, @Nullable List<Integer> kept) {
        return new Partition(node, newEpoch, kept, with(node, List.of()).replicas, goal);
    }

    Partition aimedAt(List<Integer> newGoal) {
        return new Partition(owner, epoch, inherited, replicas, newGoal);
    }
}
