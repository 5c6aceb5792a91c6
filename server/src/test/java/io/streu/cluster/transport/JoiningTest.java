package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Certificate;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Contents;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Who gets into a cluster, and who is told why not. */
@Tag("long")
class JoiningTest {
    @TempDir
    Path folder;

    @Test
    void strangersAreRefusedWithTheReason() throws IOException {
        try (Cluster cluster = new Cluster(folder, false, "cluster-secret", "right").grow(1)) {
            String seed = "127.0.0.1:" + cluster.port(0);
            assertThatThrownBy(() -> cluster.add("cluster-secret", "wrong"))
                    .hasMessageContaining("cluster-secret of the two nodes differs");
            assertThatThrownBy(() -> cluster.add("placement", "ring"))
                    .hasMessageContaining("made with bounded placement");
            assertThatThrownBy(() -> cluster.add("databases", "4")).hasMessageContaining("has 16 databases");
            assertThatThrownBy(() -> cluster.add("replace", "nobody")).hasMessageContaining("Unknown node nobody");
            cluster.start(4, "join", seed);

            Servers.start("dir", cluster.folder(1).toString(), "cluster-enabled", "yes")
                    .close();
            assertThatThrownBy(() -> cluster.start(1, "join", seed))
                    .hasMessageContaining("belong to different clusters");
            assertThatThrownBy(() -> Servers.start("dir", cluster.folder(1).toString()))
                    .hasMessageContaining("belongs to a cluster node");

            try (StreuServer alone = Servers.start("dir", cluster.folder(2).toString());
                    Client client = new Client(alone.port())) {
                client.run("SET k v");
                assertThat(client.error("CLUSTER INFO")).contains("cluster support disabled");
                assertThat(client.error("KEYSPACE CREATE safe REPLICAS 1")).contains("not in a cluster");
                assertThatThrownBy(() -> cluster.start(3, "join", "127.0.0.1:" + alone.port()))
                        .hasMessageContaining("cluster support disabled");
            }
            byte[] snapshot = Files.readAllBytes(cluster.folder(2).resolve("dump.rdb"));
            assertThatThrownBy(() -> cluster.start(2, "join", seed)).hasMessageContaining("data of its own");
            assertThat(cluster.folder(2).resolve("dump.rdb")).hasBinaryContent(snapshot);

            try (Client stray = new Client(cluster.port(0) + 10_000)) {
                stray.send("GET / HTTP/1.1\r\n\r\n");
                assertThat(stray.readToEnd()).isEmpty();
            }
            cluster.awaitBalance();
            assertThat(cluster.info(0, "known_nodes")).isEqualTo("2");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "bind, 0.0.0.0, set cluster-secret or tls-cluster",
        "join, nowhere, host and a port",
        "weight, heavy, decimal number",
        "strategy, direct, in a cluster",
        "peer-address, ::1:7000, square brackets"
    })
    void aBadOptionNamesItsCause(String name, String value, String cause) {
        assertThatThrownBy(() -> Servers.start("dir", folder.toString(), "cluster-enabled", "yes", name, value))
                .hasMessageContaining(cause);
    }

    @Test
    void nodesJoinUnderMutualTlsAndAnnounceOtherAddresses() {
        Certificate ours = Certificate.make(folder, "ours");
        Certificate theirs = Certificate.make(folder, "theirs");
        try (Cluster cluster = new Cluster(
                        folder,
                        false,
                        "tls-cluster",
                        "yes",
                        "tls-cert-file",
                        ours.file(),
                        "tls-key-file",
                        ours.keyFile(),
                        "tls-ca-cert-file",
                        ours.file())
                .grow(1)) {
            cluster.add(
                    "cluster-announce-hostname",
                    "cache.example",
                    "cluster-announce-port",
                    "7000",
                    "peer-address",
                    "localhost");
            assertThatThrownBy(() -> cluster.add(
                            "tls-cert-file",
                            theirs.file(),
                            "tls-key-file",
                            theirs.keyFile(),
                            "tls-ca-cert-file",
                            theirs.file()))
                    .hasMessageContaining("cannot join");
            cluster.awaitBalance();
            assertThat(cluster.run(0, "CLUSTER SLOTS").toString())
                    .contains("[cache.example, 7000, " + cluster.id(1) + ", [ip, 127.0.0.1]]");
        }
    }

    @Test
    void anUnknownEndpointLeavesTheHostToTheClient() {
        try (Cluster cluster =
                new Cluster(folder, false, "cluster-preferred-endpoint-type", "unknown-endpoint").grow(2)) {
            assertThat(cluster.run(0, "CLUSTER SLOTS").toString())
                    .contains("[null, " + cluster.port(1) + ", " + cluster.id(1) + ", [ip, 127.0.0.1]]");
            assertThat(IntStream.range(0, 20).mapToObj(key -> String.valueOf(cluster.run(0, "GET " + key))))
                    .anyMatch(reply -> reply.matches(".*MOVED \\d+ :" + cluster.port(1) + ".*"));
        }
    }

    /** The folder of a node that stopped cleanly, with a snapshot of the ledger and entries after it. It never changes. */
    @Test
    void format1Opens() {
        Program.run("tar", "-xzf", "src/test/fixtures/cluster-format-1.tar.gz", "-C", folder);
        try (StreuServer server = Servers.start("dir", folder.toString(), "cluster-enabled", "yes");
                Client client = new Client(server.port())) {
            await().until(() -> client.run("CLUSTER INFO").toString().contains("state:ok"));
            assertThat(client.run("CLUSTER INFO").toString())
                    .contains("placement:ring", "my_weight:2.5", "rebalance_paused:1");
            assertThat(client.map("KEYSPACE INFO users"))
                    .containsEntry("strategy", "cuckoo")
                    .containsEntry("replicas", 1L);
            assertThat(Contents.of(client, "users")).isEqualTo(Map.of("users/ada", List.of(-1L, "1815")));
        }
    }

    /** The survivor of two nodes, with its copy of the ledger, a loss, and the log of a second generation. It never changes. */
    @Test
    void format1OpensAfterARecovery() {
        Program.run("tar", "-xzf", "src/test/fixtures/cluster-format-1-recovered.tar.gz", "-C", folder);
        try (StreuServer server = Servers.start("dir", folder.toString(), "cluster-enabled", "yes");
                Client client = new Client(server.port())) {
            await().until(() -> client.run("CLUSTER INFO").toString().contains("state:ok"));
            assertThat(client.run("CLUSTER INFO").toString())
                    .contains("voters:1", "cluster_lost_partitions:512", "given up by CLUSTER RECOVER");
            assertThat(client.run("GET ada")).isEqualTo("1815");
        }
    }

    @Test
    void aPledgeOfFormat1Opens() throws IOException {
        Path file = Files.createDirectory(folder.resolve("cluster")).resolve("pledge");
        Files.writeString(file, "{\"format\":1,\"node\":\"b\",\"founder\":\"a\"}");
        assertThat(new ClusterFolder(folder).pledge()).isEqualTo(new ClusterFolder.Pledge(1, "b", "a"));
    }

    @Test
    void aFailedWriteOfTheIdentityIsMadeUpFor() throws IOException {
        try (Cluster cluster = new Cluster(folder, false).grow(1)) {
            Path identity = cluster.folder(0).resolve("cluster/identity");
            await().until(() -> Files.readString(identity).contains("BOUNDED"));
            Path obstacle = Files.createDirectory(identity.resolveSibling("next.tmp"));
            cluster.grow(1);
            assertThat(identity).content().doesNotContain(cluster.id(1));
            Files.delete(obstacle);
            await().until(() -> Files.readString(identity).contains(cluster.id(1)));
        }
    }

    /** With the common pool taken, the follower is in the middle of an append when it closes. */
    @Test
    void closingLeavesNoThreadOfOurs() {
        Semaphore pool = new Semaphore(0);
        int workers = ForkJoinPool.getCommonPoolParallelism();
        try {
            try (Cluster cluster = new Cluster(folder, false)) {
                cluster.grow(2);
                IntStream.range(0, workers)
                        .forEach(worker -> ForkJoinPool.commonPool().execute(pool::acquireUninterruptibly));
                await().until(() -> pool.getQueueLength() == workers
                        && ourThreads()
                                .anyMatch(thread -> thread.getName().equals("streu-peer")
                                        && thread.getState() == Thread.State.TIMED_WAITING));
            }
            assertThat(ourThreads()).isEmpty();
        } finally {
            pool.release(workers);
        }
    }

    private static Stream<Thread> ourThreads() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("streu"));
    }
}
