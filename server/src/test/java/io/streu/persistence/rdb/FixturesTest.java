package io.streu.persistence.rdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Contents;
import io.streu.testing.Program;
import io.streu.testing.RedisServer;
import io.streu.testing.Servers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that earlier releases and other servers wrote, most after {@link Contents#fillWithEveryEncoding}. They never change. */
class FixturesTest {
    static final Path FOLDER = Path.of("src/test/fixtures");

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"streu-format-1", "redis-6.0", "redis-8.0", "valkey-8"})
    void everyEncodingComesBack(String name) throws IOException {
        try (StreuServer loaded = start(name);
                StreuServer filled = Servers.start();
                Client actual = new Client(loaded.port());
                Client expected = new Client(filled.port())) {
            Contents.fillWithEveryEncoding(expected);
            assertThat(Contents.of(actual, 0, 3)).isEqualTo(Contents.of(expected, 0, 3));
        }
    }

    /** Each has a stream with all that such a recent server records. In the later one, a consumer has given two entries back. */
    @ParameterizedTest
    @ValueSource(strings = {"redis-8.6", "redis-8.8"})
    void theNewestStreamsLoad(String name) throws IOException {
        try (StreuServer server = start(name);
                Client client = new Client(server.port())) {
            assertThat(client.run("GET ada")).isEqualTo("1815");
            assertThat(client.list("XRANGE st - +")).hasSize(4);
            assertThat(client.list("XPENDING st g").getLast())
                    .isEqualTo(
                            name.equals("redis-8.6")
                                    ? List.of(List.of("c", "4"))
                                    : List.of(List.of("", "2"), List.of("c", "2")));
        }
    }

    @Test
    void valkeysExpiringFieldsLoad() throws IOException {
        try (StreuServer server = start("valkey-9");
                Client client = new Client(server.port())) {
            assertThat(Contents.valueOf(client, "h"))
                    .isEqualTo(Map.of("a", List.of("1", 4_000_000_000_000L), "b", "2"));
        }
    }

    @Test
    void ourOwnFileOfRdbVersion12Loads() throws IOException {
        try (StreuServer server = start("streu-format-1-rdb-12");
                Client client = new Client(server.port())) {
            assertThat(Contents.valueOf(client, "h"))
                    .isEqualTo(Map.of("a", List.of("1", 4_000_000_000_000L), "b", "2"));
            assertThat(client.list("LRANGE l 0 -1")).containsExactly("x", "1000");
            assertThat(client.list("ZRANGE z 0 -1 WITHSCORES")).containsExactly("low", "-inf", "half", "0.5");
            assertThat(client.list("XREADGROUP GROUP g c STREAMS s 0").toString())
                    .isEqualTo("[[s, [[1-1, [f, v]]]]]");
            assertThat(client.list("XREADGROUP GROUP g c STREAMS s >").toString())
                    .isEqualTo("[[s, [[2-1, [other, 500]]]]]");
        }
    }

    /** A field of 300 bytes has a long length, and the first value has two spare bytes. */
    @Test
    void aHashOfRedis2Loads() throws IOException {
        String zipmap = "02" + "0161" + "0102620000" + "fe2c010000" + "63".repeat(300) + "0000" + "ff";
        Files.write(
                folder.resolve("dump.rdb"),
                HexFormat.of().parseHex("524544495330303033" + "fe00" + "090168413c" + zipmap + "ff"));
        try (StreuServer server = Servers.start("dir", folder.toString(), "save", "");
                Client client = new Client(server.port())) {
            assertThat(client.map("HGETALL h")).isEqualTo(Map.of("a", "b", "c".repeat(300), ""));
        }
    }

    @Test
    void whatRedisCliPassesOnFromATransferLoads(@TempDir Path source) {
        try (RedisServer redis = new RedisServer(source);
                Client client = redis.connect()) {
            client.run("CONFIG SET repl-diskless-sync-delay 0");
            client.run("SET ada 1815");
            Program.run(
                    "sh",
                    "-c",
                    "redis-cli -s \"$0\" --rdb - > \"$1\"",
                    source.resolve("redis.sock"),
                    folder.resolve("dump.rdb"));
        }
        assertThat(folder.resolve("dump.rdb")).content(ISO_8859_1).containsPattern("\\p{XDigit}{40}$");
        try (StreuServer server = Servers.start("dir", folder.toString(), "save", "");
                Client client = new Client(server.port())) {
            assertThat(client.run("GET ada")).isEqualTo("1815");
        }
    }

    @Test
    void format1KeepsKeyspacesAndTheirOrder() throws IOException {
        try (StreuServer server = start("streu-format-1");
                Client client = new Client(server.port())) {
            assertThat(client.map("KEYSPACE INFO users"))
                    .containsAllEntriesOf(Map.of(
                            "number",
                            16L,
                            "strategy",
                            "cuckoo",
                            "choices",
                            4L,
                            "hash",
                            "tabulation",
                            "maxmemory",
                            1048576L,
                            "eviction",
                            "noeviction"));
            assertThat(client.map("KEYSPACE INFO 5"))
                    .containsEntry("strategy", "direct")
                    .containsEntry("universe", 1000L);
            assertThat(Contents.of(client, "users", 5))
                    .isEqualTo(Map.of("users/ada", List.of(-1L, "1815"), "5/999", List.of(-1L, "last")));
            client.run("SELECT queue");
            assertThat(client.list("KEYS *")).containsExactly("e", "d", "a", "c", "b");
            assertThat(client.run("KEYSPACE CREATE next")).as("18 was dropped").isEqualTo(19L);
        }
    }

    private StreuServer start(String name) throws IOException {
        Files.copy(FOLDER.resolve(name + ".rdb"), folder.resolve("dump.rdb"));
        return Servers.start("dir", folder.toString(), "save", "", "skip-unsupported-keys", "yes");
    }
}
