package io.streu.cluster.control;

import java.util.Comparator;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses, among new nodes that start with the same options, the one that founds the cluster.
 *
 * <p>A node pledges itself to the lowest id that it sees, and stores the pledge before it shows it. It founds only when
 * every node that it sees is pledged to it. A node that is pledged to itself may move on to a lower id, and then can
 * never found. Any other changes its pledge only after it has seen its own choice move on. So no node counts for two
 * founders, whatever the timing and the restarts.
 *
 * @param seen by id, the pledge of each other new node that answered
 * @param absent how many addresses have nothing listening
 * @param silent how many gave no clear answer, and so may be those of a cluster that exists
 */
public record FounderElection(Map<String, String> seen, int absent, int silent) {
    /** The pledge of a node that has made none. */
    public static final String NONE = "";

    /**
     * Returns the pledge that this node should hold now. A node pledges late, because losing the node that it has
     * chosen would leave it waiting for good.
     */
    public String next(String self, String pledge, int expected) {
        if (!pledge.equals(NONE) && !pledge.equals(self)) {
            String passedOn = seen.getOrDefault(pledge, NONE);
            return passedOn.equals(NONE) ? pledge : passedOn;
        }
        return obstacle(expected) != null
                ? pledge
                : Stream.concat(seen.keySet().stream(), seen.values().stream())
                        .filter(id -> !id.equals(NONE))
                        .reduce(self, BinaryOperator.minBy(Comparator.<String>naturalOrder()));
    }

    public boolean mayFound(String self, String pledge, int expected) {
        return pledge.equals(self)
                && obstacle(expected) == null
                && seen.values().stream().allMatch(self::equals);
    }

    /** Why these nodes cannot found a cluster, or null. */
    public @Nullable String obstacle(int expected) {
        int count = seen.size() + 1;
        if (count < expected) {
            return "it sees " + count + " of the " + expected + " new nodes that it expects";
        }
        if (silent > 0) {
            return "an address that gives no clear answer may belong to a cluster that exists";
        }
        return count > absent ? null : "half or more of the addresses to join have no node";
    }
}
