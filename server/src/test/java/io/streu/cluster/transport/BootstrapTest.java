package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import io.streu.testing.Program;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Nodes that all have the same command line. */
@Timeout(300)
class BootstrapTest {
    @TempDir
    Path folder;

    @Test
    @Tag("long")
    void fiveThatStartTogetherFoundOneCluster() {
        try (Cluster cluster = new Cluster(folder, false)) {
            List<Integer> nodes = reserve(cluster, 5);
            cluster.startTogether(nodes, "join", cluster.seeds(nodes), "cluster-expect", "3");
            cluster.awaitBalance();
            assertThat(nodes).allMatch(node -> cluster.info(node, "known_nodes").equals("5"));
        }
    }

    @Test
    @Tag("long")
    void emptyNodesBesideAClusterThatIsFrozenOrStoppedWaitForIt() {
        try (Cluster cluster = new Cluster(folder, true)) {
            List<Integer> nodes = reserve(cluster, 6);
            List<Integer> old = nodes.subList(0, 3);
            String[] options = {"join", cluster.seeds(nodes), "cluster-expect", "3"};
            cluster.startTogether(old, "join", cluster.seeds(old), "cluster-expect", "3");
            cluster.awaitBalance();
            try (ClusterClient client = cluster.client(0)) {
                FailureTest.writeAll(client, "kept");
            }
            old.forEach(node -> cluster.process(node).signal("STOP"));
            List<Integer> empty = nodes.subList(3, 6);
            empty.forEach(node -> cluster.launch(node, options));
            empty.forEach(node -> cluster.process(node).program.awaitOutput("may belong to a cluster that exists"));
            empty.forEach(cluster::end);
            old.forEach(node -> cluster.process(node).signal("CONT"));
            cluster.awaitBalance();

            cluster.terminate(0, 1, 2);
            empty.forEach(node -> cluster.launch(node, options));
            empty.forEach(node -> cluster.process(node).program.awaitOutput("half or more of the addresses"));
            cluster.startTogether(old, options);
            empty.forEach(node -> cluster.process(node).port());
            cluster.awaitBalance();
            assertThat(cluster.info(5, "known_nodes")).isEqualTo("6");
            try (ClusterClient client = cluster.client(0)) {
                assertThat(FailureTest.readAll(client)).containsOnly("kept");
            }
        }
    }

    /** The nodes start one by one, all get new addresses, and then one loses its folder, as the pods of a StatefulSet might. */
    @Test
    @Tag("long")
    @EnabledOnOs(OS.LINUX) // elsewhere loopback has one address
    void oneNameStandsForAllNodesWhereverTheyAre() throws IOException {
        try (Pods pods = new Pods()) {
            pods.start(2, "127.0.1.3").program.awaitOutput("sees 1 of the 3");
            pods.start(0, "127.0.1.1");
            pods.start(1, "127.0.1.2");
            List<String> ids = pods.awaitIds("127.0.1.1");
            assertThat(pods.run("127.0.1.2", "set", "ada", "1815")).isEqualTo("OK");

            pods.stopAll();
            for (int pod = 0; pod < 3; pod++) {
                pods.start(pod, "127.0.2." + (pod + 1));
            }
            assertThat(pods.awaitIds("127.0.2.1")).isEqualTo(ids);
            assertThat(pods.run("127.0.2.3", "get", "ada")).isEqualTo("1815");

            String lost = pods.run("127.0.2.1", "cluster", "myid");
            pods.running.removeFirst().close();
            Program.run("rm", "-r", folder.resolve("pod0"));
            pods.start(0, "127.0.2.1");
            assertThat(pods.awaitIds("127.0.2.1")).doesNotContain(lost).containsAnyElementsOf(ids);
        }
    }

    private static List<Integer> reserve(Cluster cluster, int count) {
        return IntStream.range(0, count).mapToObj(node -> cluster.reserve()).toList();
    }

    /** Processes on one port at different addresses, with a hosts file in place of DNS. */
    private final class Pods implements AutoCloseable {
        final List<StreuProcess> running = new ArrayList<>();
        private final int port = Cluster.freePort();
        private final Path hosts = folder.resolve("hosts");
        private final String[] entries = {"", "", ""};

        StreuProcess start(int pod, String ip) throws IOException {
            entries[pod] = ip + " peers pod" + pod + "\n";
            Files.move(
                    Files.writeString(folder.resolve("hosts.new"), String.join("", entries)),
                    hosts,
                    StandardCopyOption.ATOMIC_MOVE);
            String flags = "--port %d --bind %s --peer-address pod%d --join peers:%d --cluster-expect 3"
                    .formatted(port, ip, pod, port);
            running.add(new StreuProcess(
                    List.of("env", "JDK_JAVA_OPTIONS=-Djdk.net.hosts.file=" + hosts),
                    Files.createDirectories(folder.resolve("pod" + pod)),
                    (Object[]) flags.split(" ", -1)));
            return running.getLast();
        }

        /** Waits for a balanced cluster of three. */
        List<String> awaitIds(String ip) {
            running.forEach(StreuProcess::port);
            await().atMost(Duration.ofMinutes(1))
                    .untilAsserted(() -> assertThat(run(ip, "cluster", "info") + run(ip, "cluster", "nodes"))
                            .contains("state:ok", "known_nodes:3", "rebalancing:0")
                            .doesNotContain("disconnected"));
            return run(ip, "cluster", "nodes")
                    .lines()
                    .map(line -> line.substring(0, line.indexOf(' ')))
                    .sorted()
                    .toList();
        }

        String run(String ip, String... words) {
            List<Object> command = new ArrayList<>(List.of("redis-cli", "-c", "-h", ip, "-p", port));
            command.addAll(List.of(words));
            return Program.run(command.toArray()).strip();
        }

        void stopAll() {
            running.forEach(process -> process.signal("TERM"));
            running.forEach(process -> assertThat(process.program.awaitExit()).isZero());
            running.clear();
        }

        @Override
        public void close() {
            running.forEach(StreuProcess::close);
        }
    }
}
