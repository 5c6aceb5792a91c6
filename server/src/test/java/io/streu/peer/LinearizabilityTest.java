package io.streu.peer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Cluster;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Records clients' histories while real processes suffer one fault after another. {@code -Dfaults} and {@code -Dseed} set the run. */
@Tag("long")
@Timeout(value = 3, unit = TimeUnit.HOURS)
class LinearizabilityTest {
    private static final int TIMEOUT_MILLIS = 2000;

    private enum Fault {
        KILL,
        FREEZE,
        CUT_ONE_WAY,
        CUT_BOTH_WAYS,
        ISOLATE,
        MOVE
    }

    @TempDir
    Path folder;

    private final Random random = new Random(Long.getLong("seed", 1));
    private final Map<Integer, String> ids = new ConcurrentHashMap<>();
    private final Map<Integer, String> addresses = new HashMap<>();

    @Test
    void everyKeyOfAReplicatedKeyspaceIsLinearizable() throws Exception {
        try (Links links = new Links();
                Cluster cluster = new Cluster(folder, true, "save", "", "cluster-node-timeout", "" + TIMEOUT_MILLIS);
                Witnesses replicated = new Witnesses(cluster, "logins");
                Witnesses plain = new Witnesses(cluster, "0")) {
            for (int node : List.of(0, 1, 2)) {
                int port = Cluster.freePort();
                addresses.put(node, port + " 127.0.0.1:" + links.relayTo(port, () -> ids.get(node)));
                ids.put(node, cluster.id(cluster.add(options(node))));
            }
            cluster.awaitBalance();
            assertThat(cluster.run(0, "KEYSPACE CREATE logins REPLICAS 1")).isInstanceOf(Long.class);
            cluster.awaitBalance();
            plain.visitEveryKey(true);
            replicated.start(random);
            int faults = Integer.getInteger("faults", Fault.values().length);
            for (int count = 0; count < faults; count++) {
                Fault fault = Fault.values()[count % Fault.values().length];
                int victim = random.nextInt(3);
                System.out.printf(
                        "Fault %d: %s at node %d, after %d replies%n",
                        count + 1, fault, victim, replicated.answered.get());
                inflict(fault, victim, cluster, links);
                awaitRecovery(cluster);
                assertThat(cluster.info(0, "lost_partitions"))
                        .as(() -> "losses, which one fault must not cause\n" + cluster.logs())
                        .isEqualTo("0");
                replicated.visitEveryKey(false);
            }
            assertThat(replicated.violations()).as(cluster::logs).isEmpty();
            assertThat(plain.violations())
                    .as("the planted fault: a keyspace that acknowledges with no replica")
                    .isNotEmpty();
        }
    }

    /**
     * A replica may be dropped just after its link has healed, and the next fault would then be a second one. DBSIZE is answered once each
     * of a node's feeds has been confirmed or dropped.
     */
    private static void awaitRecovery(Cluster cluster) {
        cluster.awaitBalance();
        cluster.nodes()
                .forEach(node -> await().atMost(Duration.ofMinutes(1))
                        .pollDelay(Duration.ZERO)
                        .ignoreException(UncheckedIOException.class)
                        .until(() -> cluster.run(node, "DBSIZE") instanceof Long));
        cluster.awaitBalance();
    }

    /** Each lasts a random time around the node time-out, so that some end in a failover and some just before. */
    private void inflict(Fault fault, int victim, Cluster cluster, Links links) throws InterruptedException {
        int other = (victim + 1 + random.nextInt(2)) % 3;
        int millis = random.nextInt(TIMEOUT_MILLIS / 4, 2 * TIMEOUT_MILLIS);
        if (fault == Fault.MOVE || random.nextInt(4) == 0) {
            String change = "CLUSTER WEIGHT " + ids.get(other) + " " + random.nextInt(10, 30) / 10.0;
            cluster.eventually(() -> cluster.run(other, change), "OK"::equals);
        }
        switch (fault) {
            case KILL -> {
                cluster.end(victim);
                Thread.sleep(millis / 2);
                cluster.start(victim, options(victim));
            }
            case FREEZE -> {
                cluster.process(victim).signal("STOP");
                Thread.sleep(millis);
                cluster.process(victim).signal("CONT");
            }
            case CUT_ONE_WAY, CUT_BOTH_WAYS, ISOLATE -> {
                for (int peer : fault == Fault.ISOLATE ? List.of(other, 3 - victim - other) : List.of(other)) {
                    links.cut(ids.get(victim), ids.get(peer));
                    if (fault != Fault.CUT_ONE_WAY) {
                        links.cut(ids.get(peer), ids.get(victim));
                    }
                }
                Thread.sleep(millis);
                links.heal();
            }
            case MOVE -> {}
        }
    }

    private String[] options(int node) {
        String[] ports = addresses.get(node).split(" ", -1);
        return new String[] {"cluster-port", ports[0], "peer-address", ports[1]};
    }
}
