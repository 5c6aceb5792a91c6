package io.streu.cluster.map;

import java.util.List;

/**
 * The nodes that hold the Raft log, by id.
 *
 * @param listeners the nodes that get the log and have no vote, which only nodes of the first revision need
 * @param outgoing the voters before the change that is under way, or none
 */
public record RaftGroup(List<String> voters, List<String> listeners, List<String> outgoing) {
    public static final RaftGroup NONE = new RaftGroup(List.of(), List.of(), List.of());

    public boolean isStable() {
        return !voters.isEmpty() && outgoing.isEmpty();
    }

    public boolean countsOn(String node) {
        return voters.contains(node) || outgoing.contains(node);
    }
}
