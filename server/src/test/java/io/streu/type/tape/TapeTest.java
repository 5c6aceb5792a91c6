package io.streu.type.tape;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.node.Node;
import io.streu.node.Registry;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import io.streu.testing.Servers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A type that lives in this folder alone gets all that the server does for its own. */
class TapeTest {
    private static final Registry REGISTRY = TapeCommands.addTo(Registry.standard());

    /** A packed tape, a small structure and a large one. */
    private static final List<Integer> SIZES = List.of(3, 500, 70_000);

    @TempDir
    private Path folder;

    @Test
    void itIsRenamedCopiedDumpedSavedAndLoaded() throws IOException {
        withServer(client -> {
            for (int size : SIZES) {
                fill(client, "old", size);
                client.run("PEXPIREAT old 32503680000000");
                assertThat(client.run("TYPE old")).isEqualTo("tape");
                assertThat(client.error("GET old")).startsWith("WRONGTYPE");
                assertThat(client.run("RENAME old renamed" + size)).isEqualTo("OK");
                assertThat(client.run("COPY renamed" + size + " copied" + size)).isEqualTo(1L);
                assertThat(client.call("RESTORE", "restored" + size, 0, client.run("DUMP renamed" + size)))
                        .isEqualTo("OK");
            }
            assertThat(client.run("SAVE")).isEqualTo("OK");
        });
        withServer(client -> {
            assertThat(client.run("DBSIZE")).isEqualTo(9L);
            for (long size : SIZES) {
                assertThat(List.of("renamed", "copied", "restored"))
                        .allSatisfy(key ->
                                assertThat(client.run("TAPERUN " + key + size)).isEqualTo(size));
                assertThat(client.run("PEXPIRETIME copied" + size)).isEqualTo(32_503_680_000_000L);
            }
        });
    }

    @ParameterizedTest
    @CsvSource({"expired_keys", "evicted_keys"})
    void itExpiresAndIsEvictedWithAllItsMemory(String count) throws IOException {
        withServer(client -> {
            SIZES.forEach(size -> fill(client, "t" + size, size));
            assertThat(client.info("used_memory")).isGreaterThan(70_000 * Long.BYTES);
            SIZES.forEach(size ->
                    client.run(count.equals("expired_keys") ? "PEXPIRE t" + size + " 1" : "CONFIG SET maxmemory 1"));
            await().until(() -> client.info(count) == SIZES.size() && client.info("used_memory") < 2000);
        });
    }

    /** Each key is written on the founder alone, moves or is replicated as nodes join, and is written again before the founder leaves. */
    @Test
    @Tag("long")
    void itIsMovedAndReplicated() {
        try (Cluster cluster = new Cluster(folder, false, "shutdown-timeout", "0")
                .withRegistry(REGISTRY)
                .grow(1)) {
            cluster.run(0, "KEYSPACE CREATE safe REPLICAS 1");
            List<String> keys =
                    IntStream.range(0, 12).mapToObj(number -> "t" + number).toList();
            ToIntFunction<String> size = key -> SIZES.get(keys.indexOf(key) < 4 ? 2 : keys.indexOf(key) % 2);
            for (String keyspace : List.of("0", "safe")) {
                try (Client client = new Client(cluster.port(0))) {
                    client.run("SELECT " + keyspace);
                    keys.forEach(key -> fill(client, key, size.applyAsInt(key)));
                }
            }
            cluster.grow(2);
            assertThat((Long) cluster.run(0, "DBSIZE")).isLessThan(keys.size());
            try (ClusterClient plain = cluster.client(0);
                    ClusterClient safe = cluster.client("safe")) {
                for (String key : keys) {
                    assertThat(plain.call("TAPERUN", key)).isEqualTo((long) size.applyAsInt(key));
                    assertThat(safe.call("TAPEADD", key, size.applyAsInt(key))).isEqualTo(size.applyAsInt(key) + 1L);
                    assertThat(safe.call("RENAME", key, "{" + key + "}new")).isEqualTo("OK");
                }
                cluster.end(0);
                cluster.awaitBalance();
                keys.forEach(key ->
                        assertThat(safe.call("TAPERUN", "{" + key + "}new")).isEqualTo(size.applyAsInt(key) + 1L));
            }
        }
    }

    private void withServer(Consumer<Client> test) throws IOException {
        Node node = Servers.start(REGISTRY, "dir", folder.toString());
        try (Client client = new Client(node.port())) {
            test.accept(client);
        } finally {
            node.close();
        }
    }

    private static void fill(Client client, String key, int size) {
        assertThat(client.runEach(size, number -> "TAPEADD " + key + " " + number)
                        .getLast())
                .isEqualTo((long) size);
    }
}
