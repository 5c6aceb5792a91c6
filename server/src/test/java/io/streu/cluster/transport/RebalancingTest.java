package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.streu.testing.Churn;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import io.streu.testing.StreuProcess;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Real processes, whose members change under load. */
@Timeout(240)
@Tag("long")
class RebalancingTest {
    @TempDir
    Path folder;

    @Test
    void aClusterGrowsToFourAndDrainsToThreeUnderWrites() {
        try (Cluster cluster = new Cluster(folder, true).grow(1)) {
            try (Churn churn = new Churn(cluster, 0)) {
                Map<String, Double> weights = new HashMap<>(Map.of(cluster.id(0), 1.0));
                for (double weight : new double[] {1, 2, 0.5}) {
                    List<String> before = cluster.owners(0);
                    weights.put(cluster.id(cluster.add("weight", "" + weight)), weight);
                    requireLeastMoves(cluster, before, weights);
                }
                List<String> before = cluster.owners(0);
                assertThat(cluster.run(1, "CLUSTER DRAIN " + cluster.id(0))).isEqualTo("OK");
                weights.remove(cluster.id(0));
                requireLeastMoves(cluster, before, weights);
                churn.awaitRequests(1000);
            }
            assertThat(cluster.info(1, "known_nodes")).isEqualTo("3");
            assertThat(cluster.run(0, "DBSIZE")).isEqualTo(0L);
            cluster.terminate(0);
            try (StreuProcess drained = new StreuProcess(cluster.folder(0), "--cluster-enabled", "yes")) {
                assertThat(drained.complaint()).contains("has left its cluster");
            }

            int port = cluster.port(1);
            assertThat(Program.run("redis-cli", "-c", "-p", port, "set", "ada", "1815")
                            + Program.run("redis-cli", "-c", "-p", cluster.port(2), "get", "ada"))
                    .isEqualTo("OK\n1815\n");
            assertThat(Program.run("redis-cli", "--cluster", "check", "127.0.0.1:" + port))
                    .contains("in 3 masters", "All nodes agree", "All 16384 slots covered");
            assertThat(Program.run(
                            "redis-benchmark",
                            "--cluster",
                            "-p",
                            port,
                            "-t",
                            "set,get",
                            "-n",
                            3000,
                            "-c",
                            6,
                            "-r",
                            1000,
                            "-q"))
                    .contains("SET: ", "GET: ")
                    .doesNotContainIgnoringCase("error");
        }
    }

    @Test
    @Timeout(600)
    void aClusterGrowsToTwelveAndShrinksToThreeUnderWrites() {
        // Twelve processes on a few cores may take longer than the usual time-out to replace a leader that is drained.
        try (Cluster cluster = new Cluster(folder, true, "save", "", "cluster-node-timeout", "10000").grow(1)) {
            cluster.run(0, "KEYSPACE CREATE logins REPLICAS 2");
            try (Churn plain = Churn.thatRetries(cluster, 0);
                    Churn replicated = Churn.thatRetries(cluster, "logins")) {
                for (int added : new int[] {1, 1, 3, 2, 4}) {
                    cluster.grow(added);
                    assertThat(cluster.info(0, "voters"))
                            .isEqualTo("" + Math.min(5, cluster.nodes().size()));
                }
                // The oldest go first, so every voter of the first five is replaced.
                for (int drained : new int[] {1, 3, 2, 3}) {
                    drainAndStop(cluster, cluster.nodes().subList(0, drained));
                    plain.awaitRequests(200);
                    replicated.awaitRequests(200);
                }
            }
            assertThat(cluster.run(11, "CLUSTER INFO").toString())
                    .contains("known_nodes:3", "voters:3", "cluster_lost_partitions:0");
        }
    }

    private static void drainAndStop(Cluster cluster, List<Integer> nodes) {
        int stays = cluster.nodes().getLast();
        nodes.forEach(node -> assertThat(cluster.run(stays, "CLUSTER DRAIN " + cluster.id(node)))
                .as(cluster::logs)
                .isEqualTo("OK"));
        for (int node : nodes) {
            cluster.eventually(() -> cluster.info(node, "my_role"), "none"::equals);
            cluster.end(node);
        }
        cluster.awaitBalance();
    }

    private static void requireLeastMoves(Cluster cluster, List<String> before, Map<String, Double> weights) {
        cluster.awaitBalance();
        List<String> after = cluster.owners(1);
        double total = weights.values().stream().mapToDouble(weight -> weight).sum();
        weights.forEach((id, weight) ->
                assertThat((double) Collections.frequency(after, id)).isCloseTo(1024 * weight / total, within(1.0)));
        int necessary = weights.keySet().stream()
                .mapToInt(id -> Math.max(0, Collections.frequency(after, id) - Collections.frequency(before, id)))
                .sum();
        assertThat(IntStream.range(0, 1024)
                        .filter(index -> !before.get(index).equals(after.get(index)))
                        .count())
                .isEqualTo(necessary);
    }
}
