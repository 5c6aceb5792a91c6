package io.streu.cluster.map;

import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides who votes: five members, or all if there are fewer. A voter that is down gives way to a member that is up,
 * and a voter that is leaving gives way before it leaves. Each step leaves a majority that the leader hears, since Raft
 * could not finish a change without one.
 */
public final class Voters {
    private static final int WANTED = 5;

    /** What the leader should ask of Raft. */
    public sealed interface Step {}

    public record Reconfigure(List<String> voters, List<String> listeners) implements Step {}

    public record TransferLeadership(String successor) implements Step {}

    private final Ledger ledger;
    private final ClusterMap map;
    private final RaftGroup group;
    private final String leader;
    private final Predicate<String> isHeard;
    private final int attempt;

    /** Successive attempts pick different nodes, so that a node which Raft cannot reach holds nothing up. */
    public Voters(Ledger ledger, RaftGroup group, String leader, Predicate<String> isHeard, int attempt) {
        this.ledger = ledger;
        this.map = ledger.map();
        this.group = group;
        this.leader = leader;
        this.isHeard = isHeard;
        this.attempt = attempt;
    }

    static boolean areInPlace(ClusterMap map, List<String> voters) {
        boolean hasVacancy = voters.size() < WANTED || voters.stream().anyMatch(id -> isDown(map, id));
        return !(hasCandidate(map, voters) && hasVacancy) && voters.stream().noneMatch(id -> isLeaving(map, id));
    }

    /** The next step, or null if nothing needs to change or nothing can change now. */
    public @Nullable Step next() {
        // Handing over spares the others an election. And Ratis 3.3.0 can deadlock when a leader removes itself.
        String successor =
                isStaying(leader) ? null : pick(group.voters().stream().filter(this::isFit));
        if (successor != null) {
            return new TransferLeadership(successor);
        }
        List<String> voters = nextVoters();
        List<String> listeners = group.listeners().stream()
                .filter(id -> !voters.contains(id) && needsTheLog(id))
                .toList();
        return voters.equals(group.voters()) && listeners.equals(group.listeners())
                ? null
                : new Reconfigure(voters, listeners);
    }

    private List<String> nextVoters() {
        List<String> voters = group.voters();
        String candidate = candidate();
        List<String> unwanted = voters.stream()
                .filter(id -> !id.equals(leader) && (isDown(map, id) || isLeaving(map, id)))
                .sorted(Comparator.comparing(isHeard::test))
                .toList();
        Stream<List<String>> choices = Stream.empty();
        if (candidate != null) {
            // Ratis refuses to exchange one of two voters.
            boolean adds = unwanted.isEmpty() || voters.size() < 3;
            choices = Stream.ofNullable(
                    !adds
                            ? changed(unwanted.getFirst(), candidate)
                            : voters.size() < WANTED ? changed(null, candidate) : null);
        } else if (!hasCandidate(map, voters)
                && voters.stream().anyMatch(id -> isLeaving(map, id) && !id.equals(leader))) {
            // A new leader may not have heard from a candidate yet. Going on without it would leave fewer voters than
            // there could be. A voter that is down is removed too, but only if the leaving voters cannot be removed
            // otherwise.
            choices = unwanted.stream()
                    .sorted(Comparator.comparing(id -> !isLeaving(map, id)))
                    .map(id -> changed(id, null));
        }
        return choices.filter(next -> 2 * next.stream().filter(isHeard).count() > next.size())
                .findFirst()
                .orElse(voters);
    }

    /** Picks the next voter. Ratis promotes a listener late, so a listener is picked only if there is nobody else. */
    private @Nullable String candidate() {
        List<String> fit = map.members().stream()
                .map(ClusterNode::id)
                .filter(id -> isFit(id) && !group.voters().contains(id))
                .toList();
        String outsider = pick(fit.stream().filter(id -> !group.listeners().contains(id)));
        return outsider != null ? outsider : pick(fit.stream().filter(this::needsTheLog));
    }

    private List<String> changed(@Nullable String removed, @Nullable String added) {
        return Stream.concat(group.voters().stream().filter(id -> !id.equals(removed)), Stream.ofNullable(added))
                .sorted()
                .toList();
    }

    private @Nullable String pick(Stream<String> ids) {
        List<String> all = ids.toList();
        return all.isEmpty() ? null : all.get(attempt % all.size());
    }

    private boolean isFit(String id) {
        return isStaying(id) && isHeard.test(id);
    }

    private boolean isStaying(String id) {
        return map.member(id).filter(ClusterNode::isStaying).isPresent();
    }

    private boolean needsTheLog(String id) {
        return map.member(id)
                .map(ledger::leaseOf)
                .filter(Ledger.Lease::isFirstRevision)
                .isPresent();
    }

    private static boolean hasCandidate(ClusterMap map, List<String> voters) {
        return map.members().stream().anyMatch(member -> member.isStaying() && !voters.contains(member.id()));
    }

    private static boolean isDown(ClusterMap map, String id) {
        return map.member(id).filter(ClusterNode::isDown).isPresent();
    }

    private static boolean isLeaving(ClusterMap map, String id) {
        return map.member(id).map(ClusterNode::leaving).orElse(true);
    }
}
