package io.streu.cluster.transport;

import io.streu.cluster.control.FounderElection;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds the cluster for a node that has none: one that exists, or one that it founds by the rules of
 * {@link FounderElection}.
 */
final class Bootstrap {
    private static final Logger LOG = LoggerFactory.getLogger(Bootstrap.class);
    private static final Duration JOIN_PATIENCE = Duration.ofMinutes(2);
    private static final Duration FOUNDING_PATIENCE = Duration.ofHours(1);
    private static final Duration WARNING_PERIOD = Duration.ofSeconds(10);

    private final int expected;
    private final Seeds seeds;
    private final Handshake handshake;
    private final ClusterFolder folder;
    private final String node;
    private String pledge;

    Bootstrap(int expected, Seeds seeds, Handshake handshake, ClusterFolder folder, ClusterFolder.Pledge stored) {
        this.expected = expected;
        this.seeds = seeds;
        this.handshake = handshake;
        this.folder = folder;
        this.node = stored.node();
        this.pledge = stored.founder();
    }

    /**
     * Waits, since nodes may be started in any order. Returns the cluster's id, or null if this node is to found it.
     */
    @Nullable
    String await(BooleanSupplier isCancelled) throws IOException {
        if (expected > 0) {
            handshake.pledge(pledge);
        }
        Instant deadline = Instant.now().plus(expected > 0 ? FOUNDING_PATIENCE : JOIN_PATIENCE);
        Instant warnAt = Instant.now().plusSeconds(1);
        while (!isCancelled.getAsBoolean()) {
            List<Seeds.Answer> answers = seeds.survey();
            String cluster = clusterAmong(answers);
            FounderElection pledges = pledgesAmong(answers);
            if (cluster != null || (expected > 0 && mayFound(pledges))) {
                return cluster;
            }
            if (Instant.now().isAfter(deadline)) {
                throw new IOException("cannot " + describe(answers, pledges));
            }
            if (Instant.now().isAfter(warnAt)) {
                warnAt = Instant.now().plus(WARNING_PERIOD);
                LOG.warn("Waiting to {}.", describe(answers, pledges));
            }
            Threads.pause();
        }
        throw new InterruptedIOException("a client has stopped the server");
    }

    private static @Nullable String clusterAmong(List<Seeds.Answer> answers) throws IOException {
        List<String> clusters = greetings(answers)
                .map(Handshake.Greeting::cluster)
                .filter(cluster -> !cluster.isEmpty())
                .distinct()
                .toList();
        if (clusters.size() > 1) {
            throw new IOException("cannot join: the addresses belong to " + clusters.size() + " different clusters");
        }
        Seeds.requireNoRefusal(answers);
        return clusters.isEmpty() ? null : clusters.getFirst();
    }

    private boolean mayFound(FounderElection pledges) throws IOException {
        String next = pledges.next(node, pledge, expected);
        if (!next.equals(pledge)) {
            folder.store(new ClusterFolder.Pledge(Json.FORMAT, node, next));
            pledge = next;
            handshake.pledge(next);
        }
        return pledges.mayFound(node, pledge, expected);
    }

    /** Collects the pledges in the answers. A node that only joins has no pledge, and takes no part in the election. */
    private FounderElection pledgesAmong(List<Seeds.Answer> answers) {
        Map<String, String> seen = new HashMap<>();
        greetings(answers).forEach(greeting -> {
            if (greeting.pledge() != null && !greeting.node().equals(node)) {
                seen.put(greeting.node(), greeting.pledge());
            }
        });
        return new FounderElection(
                seen, Seeds.count(answers, Seeds.Outcome.ABSENT), Seeds.count(answers, Seeds.Outcome.SILENT));
    }

    private String describe(List<Seeds.Answer> answers, FounderElection pledges) {
        String failure = answers.stream()
                .filter(answer -> answer.greeting() == null)
                .max(Comparator.comparing(Seeds.Answer::outcome))
                .map(Seeds.Answer::text)
                .orElse("");
        if (expected == 0) {
            return "join " + (failure.isEmpty() ? "a cluster: none of the addresses has one yet" : failure);
        }
        String obstacle = pledges.obstacle(expected);
        return "join or found a cluster: "
                + (obstacle != null ? obstacle : "it is pledged to node " + pledge + ", which has not founded one yet")
                + (failure.isEmpty() ? "" : "; " + failure);
    }

    private static Stream<Handshake.Greeting> greetings(List<Seeds.Answer> answers) {
        return answers.stream().flatMap(answer -> Stream.ofNullable(answer.greeting()));
    }
}
