package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Real processes with a replicated keyspace. */
@Timeout(240)
class ReplicationTest {
    @TempDir
    Path folder;

    @Test
    @Tag("long")
    void noKeyIsLostToAKillOrARollingRestart() {
        try (Cluster cluster = new Cluster(folder, true, "save", "").grow(3)) {
            cluster.run(0, "KEYSPACE CREATE logins REPLICAS 1");
            cluster.awaitBalance();
            try (ClusterClient logins = cluster.client("logins");
                    ClusterClient plain = cluster.client(0)) {
                FailureTest.writeAll(logins, "kept");
                assertThat(cluster.run(0, "KEYSPACE INFO logins").toString())
                        .contains("eviction, noeviction", "degraded, 0");
                int dead = cluster.leader();
                cluster.end(dead);
                assertThat(FailureTest.readAll(logins)).containsOnly("kept");
                cluster.start(dead);
                cluster.awaitBalance();

                FailureTest.writeAll(plain, "handed-over");
                for (int node : cluster.nodes()) {
                    cluster.terminate(node);
                    cluster.start(node);
                    cluster.awaitBalance();
                }
                assertThat(FailureTest.readAll(logins)).containsOnly("kept");
                assertThat(FailureTest.readAll(plain)).containsOnly("handed-over");
                assertThat(cluster.info(0, "lost_partitions")).isEqualTo("0");
            }
        }
    }

    @Test
    @Tag("long")
    void aFrozenReplicaHoldsUpOnlyWhatItCopiesAndIsNotCounted() {
        try (Cluster cluster = new Cluster(folder, true, "cluster-node-timeout", "12000").grow(3);
                Client writer = new Client(cluster.port(0));
                Client watcher = new Client(cluster.port(0));
                Client lister = new Client(cluster.port(0))) {
            writer.run("KEYSPACE CREATE logins REPLICAS 2");
            cluster.awaitBalance();
            String key = FailureTest.keyAt(cluster, 0);
            Object slot = writer.run("CLUSTER KEYSLOT " + key);
            Stream.of(writer, watcher, lister).forEach(client -> client.run("SELECT logins"));
            watcher.run("WATCH " + key);
            int frozen = cluster.leader() == 1 ? 2 : 1;
            String epoch = cluster.info(0, "current_epoch");
            BooleanSupplier isDropped = () -> {
                cluster.run(0, "WAIT 0 0"); // takes every lock, so a change of the map is over
                return !cluster.info(0, "current_epoch").equals(epoch);
            };
            cluster.process(frozen).signal("STOP");

            // The first is in flight, the second fills the feed, and the third finds it full.
            List<String> values = List.of("v", "v".repeat(17 << 20), "v");
            for (int i = 0; i < values.size(); i++) {
                String count = "keys=" + (i + 1) + ",";
                writer.send(Client.encode("SET", i == 0 ? key : "{" + key + "}" + i, values.get(i)));
                cluster.eventually(() -> cluster.run(0, "INFO keyspace").toString(), info -> info.contains(count));
            }
            writer.send("WAIT 2 1\r\n");
            assertThat(cluster.run(0, "SET " + key + " plain")).isEqualTo("OK");
            assertThat(isDropped.getAsBoolean())
                    .as("before the plain write was answered")
                    .isFalse();

            CompletableFuture<Boolean> listed = CompletableFuture.supplyAsync(() ->
                    lister.list("CLUSTER GETKEYSINSLOT " + slot + " 3").contains(key) && isDropped.getAsBoolean());
            watcher.run("MULTI");
            assertThat(watcher.run("EXEC")).isNull();
            assertThat(isDropped.getAsBoolean())
                    .as("once EXEC has told of the write")
                    .isTrue();
            assertThat(listed.join()).as("once the key has been listed").isTrue();
            assertThat(List.of(writer.read(), writer.read(), writer.read())).containsOnly("OK");
            assertThat((Long) writer.read()).isLessThan(2);

            writer.run("SET " + key + " v");
            writer.send("WAIT 2 0\r\n");
            cluster.process(frozen).signal("CONT");
            assertThat(writer.read()).isEqualTo(2L);
        }
    }

    @Test
    @Tag("long")
    void aValueThatTheHeapCannotSendEndsTheCopy() {
        try (Cluster cluster = new Cluster(folder, true).withHeap("96m").grow(2);
                Client client = new Client(cluster.port(0))) {
            client.run("KEYSPACE CREATE logins REPLICAS 1");
            cluster.awaitBalance();
            client.run("SELECT logins");
            assertThat(client.run("SETRANGE " + FailureTest.keyAt(cluster, 0) + " 0 " + "v".repeat(60_000_000)))
                    .isEqualTo(60_000_000L);
            assertThat(client.run("WAIT 1 1")).isEqualTo(0L);
            assertThat(cluster.process(0).program.output()).contains("Stopped sending data", "heap");
        }
    }

    @Test
    void copiesAreMadeWhileMovesArePaused() {
        try (Cluster cluster = new Cluster(folder, false).grow(1)) {
            cluster.run(0, "KEYSPACE CREATE logins REPLICAS 1");
            cluster.run(0, "CLUSTER REBALANCE PAUSE");
            cluster.add();
            cluster.eventually(
                    () -> cluster.run(0, "KEYSPACE INFO logins").toString(), info -> info.contains("degraded, 0"));
            assertThat(cluster.info(0, "my_partitions")).isEqualTo("1024");
        }
    }

    @Test
    @Tag("long")
    void replicasAreCountedTruthfullyAndStayOutOfSight() {
        try (Cluster cluster = new Cluster(folder, false, "min-replicas-to-write", "1").grow(1);
                Client client = new Client(cluster.port(0))) {
            client.run("KEYSPACE CREATE logins REPLICAS 1");
            assertThat(client.run("SET plain v") + " " + client.run("WAIT 1 1")).isEqualTo("OK 0");
            assertThat(Stream.of("MOVE plain logins", "COPY plain {plain}2 DB logins", "FLUSHALL")
                            .map(client::error))
                    .allMatch(error -> error.startsWith("NOREPLICAS"));
            client.run("SELECT logins");
            assertThat(client.error("SET k v")).startsWith("NOREPLICAS");
            assertThat(client.map("KEYSPACE INFO logins")).containsEntry("degraded_partitions", 1024L);

            cluster.grow(1);
            try (ClusterClient logins = cluster.client("logins")) {
                FailureTest.writeAll(logins, "v");
            }
            long own = (Long) client.run("DBSIZE");
            assertThat(client.list("KEYS *")).hasSize((int) own).hasSizeBetween(100, 200);
            assertThat(client.map("KEYSPACE INFO logins")).containsEntry("replica_keys", 300 - own);
            client.run("WAIT 0 0");
            assertThat(client.run("DEL " + client.run("RANDOMKEY")) + " " + client.run("WAIT 1 0") + " "
                            + client.run("WAIT 2 1"))
                    .isEqualTo("1 1 1");
            client.run("FLUSHDB");
            assertThat(cluster.run(1, "KEYSPACE INFO logins").toString())
                    .contains("replica_keys, 0", " keys, " + (300 - own));
        }
    }
}
