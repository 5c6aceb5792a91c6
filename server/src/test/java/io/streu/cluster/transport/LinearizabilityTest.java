package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Records clients' histories while seven real processes suffer two faults at a time. {@code -Dfaults} and {@code -Dseed} set the run. */
@Tag("long")
@Timeout(value = 3, unit = TimeUnit.HOURS)
class LinearizabilityTest {
    private static final int NODES = 7;
    private static final int TIMEOUT_MILLIS = 2000;
    private static final Duration MAX_RECOVERY = Duration.ofSeconds(30);

    @TempDir
    Path folder;

    private final Random random = new Random(Long.getLong("seed", 1));
    private final List<Faults.Kind> deck = new ArrayList<>();

    @Test
    void everyKeyOfAReplicatedKeyspaceIsLinearizable() throws Exception {
        try (Cluster cluster = new Cluster(folder, true, "save", "", "cluster-node-timeout", "" + TIMEOUT_MILLIS);
                Faults faults = new Faults(cluster, NODES, "logins");
                Witnesses replicated = new Witnesses(cluster, "logins");
                Witnesses plain = new Witnesses(cluster, "0");
                ClusterClient client = cluster.client("logins")) {
            cluster.awaitBalance();
            assertThat(cluster.run(0, "KEYSPACE CREATE logins REPLICAS 2")).isInstanceOf(Long.class);
            List<String> untouched = IntStream.range(0, 3000)
                    .mapToObj(i -> i + "a".repeat(i < 40 ? 100_000 : 1))
                    .toList();
            untouched.forEach(key -> client.insist("SET " + key + " kept"));
            cluster.awaitBalance();
            plain.visitEveryKey(true);
            replicated.start(random);
            for (int count = 0; count < Integer.getInteger("faults", Faults.Kind.values().length); count += 2) {
                List<Faults.Fault> pair = drawPair(cluster.leader());
                inflictTogether(faults, pair);
                Duration recovery = awaitRecovery(cluster);
                System.out.printf(
                        "Faults %d and %d: %s, whole after %d ms, %d replies so far%n",
                        count + 1, count + 2, pair, recovery.toMillis(), replicated.answered.get());
                assertThat(recovery).as(cluster::logs).isLessThan(MAX_RECOVERY);
                assertThat(cluster.info(0, "lost_replicated_partitions") + " of " + cluster.info(0, "voters"))
                        .as(() -> "losses, and voters\n" + cluster.logs())
                        .isEqualTo("0 of 5");
                replicated.visitEveryKey(false);
            }
            assertThat(replicated.violations()).as(cluster::logs).isEmpty();
            assertThat(untouched.stream().map(key -> client.insist("GET " + key)))
                    .containsOnly("kept");
            assertThat(plain.violations())
                    .as("the planted fault: a keyspace that acknowledges with no replica")
                    .isNotEmpty();
        }
    }

    /** Every kind comes up before any comes again. Each lasts about a node time-out, so some end in a failover and some just before. */
    private List<Faults.Fault> drawPair(int leader) {
        List<Integer> nodes = new ArrayList<>(IntStream.range(0, NODES).boxed().toList());
        Collections.shuffle(nodes, random);
        if (random.nextInt(3) == 0) {
            Collections.swap(nodes, nodes.indexOf(leader), random.nextInt(2));
        }
        List<Faults.Fault> pair = new ArrayList<>();
        for (int victim : nodes.subList(0, 2)) {
            if (deck.isEmpty()) {
                Collections.addAll(deck, Faults.Kind.values());
                Collections.shuffle(deck, random);
            }
            int millis = random.nextInt(TIMEOUT_MILLIS / 4, 2 * TIMEOUT_MILLIS);
            pair.add(new Faults.Fault(deck.removeLast(), victim, nodes.getLast(), millis));
        }
        return pair;
    }

    private void inflictTogether(Faults faults, List<Faults.Fault> pair) throws Exception {
        try (ExecutorService thread = Executors.newSingleThreadExecutor()) {
            Future<?> first = thread.submit(() -> {
                faults.inflict(pair.getFirst());
                return null;
            });
            Thread.sleep(random.nextInt(pair.getFirst().millis()));
            faults.inflict(pair.getLast());
            first.get();
        }
    }

    /**
     * A replica may be dropped just after its link has healed, and the next faults would then be more than two. DBSIZE is answered once
     * each of a node's feeds has been confirmed or dropped.
     */
    private static Duration awaitRecovery(Cluster cluster) {
        long start = System.nanoTime();
        cluster.awaitBalance();
        cluster.nodes()
                .forEach(node -> await().atMost(Duration.ofMinutes(1))
                        .pollDelay(Duration.ZERO)
                        .pollInterval(Duration.ofMillis(5))
                        .ignoreException(UncheckedIOException.class)
                        .until(() -> cluster.run(node, "DBSIZE") instanceof Long));
        cluster.awaitBalance();
        return Duration.ofNanos(System.nanoTime() - start);
    }
}
