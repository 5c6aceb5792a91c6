package io.streu.persistence.rdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Contents;
import io.streu.testing.Program;
import io.streu.testing.RedisServer;
import io.streu.testing.Servers;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RedisExchangeTest {
    @TempDir
    Path folder;

    @Test
    void dataGoesFromRedisToStreuAndBack() throws IOException {
        Map<String, Object> original;
        try (RedisServer redis = new RedisServer(folder);
                Client client = redis.connect()) {
            Contents.fillWithEveryEncoding(client);
            original = Contents.of(client, 0, 3);
            client.run("SAVE");
        }
        try (StreuServer streu = Servers.start("dir", folder.toString(), "keyspace", "0 STRATEGY linked; unused");
                Client client = new Client(streu.port())) {
            assertThat(Contents.of(client, 0, 3)).isEqualTo(original);
            Files.delete(folder.resolve("dump.rdb"));
        }
        assertThat(Program.run("redis-check-rdb", folder.resolve("dump.rdb")))
                .contains("Checksum OK", "RDB looks OK", "streu-format = '1'");
        try (RedisServer redis = new RedisServer(folder);
                Client client = redis.connect()) {
            assertThat(Contents.of(client, 0, 3)).isEqualTo(original);
        }
    }

    @Test
    void dumpedValuesGoBothWays() {
        try (RedisServer redisServer = new RedisServer(folder);
                StreuServer streuServer = Servers.start();
                Client redis = redisServer.connect();
                Client streu = new Client(streuServer.port())) {
            Contents.fillWithEveryEncoding(redis);
            Map<String, Object> original = Contents.of(redis, 0, 3);
            copy(redis, streu);
            redis.run("FLUSHALL");
            copy(streu, redis);
            assertThat(Contents.of(streu, 0, 3)).isEqualTo(original);
            assertThat(Contents.of(redis, 0, 3)).isEqualTo(original);
        }
    }

    @Test
    void restoreAnswersAsRedisDoes() {
        try (RedisServer redisServer = new RedisServer(folder);
                StreuServer streuServer = Servers.start();
                Client redis = redisServer.connect();
                Client streu = new Client(streuServer.port())) {
            redis.run("SET source 1815");
            String payload = (String) redis.run("DUMP source");
            String script = """
                    DUMP k; RESTORE k 0 $; DUMP k; RESTORE k 0 $; RESTORE k x $; RESTORE k x $ REPLACE; RESTORE k -1 $ REPLACE;
                    RESTORE k 0 short REPLACE; RESTORE k 0 x$ REPLACE; GET k; RESTORE k 0 $ OTHER; RESTORE k 0 $ FREQ; RESTORE k 0 $ FREQ 256;
                    RESTORE k 0 $ IDLETIME -1; RESTORE k 0 $ IDLETIME 1 FREQ 1; RESTORE k 0 $ replace FREQ 9; RESTORE k 1 $ ABSTTL REPLACE;
                    EXISTS k; RESTORE k 32503680000000 $ ABSTTL IDLETIME 5; PEXPIRETIME k; RESTORE k 99000 $ REPLACE; TTL k""";
            for (String line : script.split(";\\s+", -1)) {
                Object[] words = Stream.of(line.split(" "))
                        .map(word -> word.replace("$", payload))
                        .toArray();
                assertThat(streu.call(words)).as(line).isEqualTo(redis.call(words));
            }
            redis.run("RPUSH list a");
            assertThat(streu.call("RESTORE", "list", 0, redis.run("DUMP list")).toString())
                    .contains("a list, which Streu lacks");
        }
    }

    @Test
    void aDamagedPayloadWithARightChecksumChangesNothing() {
        try (RedisServer redisServer = new RedisServer(folder);
                StreuServer streuServer = Servers.start("maxmemory", "8mb");
                Client redis = redisServer.connect();
                Client streu = new Client(streuServer.port())) {
            Contents.fillWithEveryEncoding(redis);
            SplittableRandom random = new SplittableRandom(3);
            Map<Object, Integer> replies = new HashMap<>();
            for (String key : List.of("small hash", "small set", "intset4", "long fields")) {
                byte[] whole = ((String) redis.call("DUMP", key)).getBytes(ISO_8859_1);
                for (int i = 0; i < 1500; i++) {
                    ByteBuffer damaged = ByteBuffer.wrap(whole.clone())
                            .put(random.nextInt(whole.length - 10), (byte) random.nextInt());
                    damaged.putLong(whole.length - 8, Long.reverseBytes(Crc64.update(0, damaged, 0, whole.length - 8)));
                    streu.run("SET k old");
                    Object reply = streu.call("RESTORE", "k", 0, new String(damaged.array(), ISO_8859_1), "REPLACE");
                    assertThat("old".equals(streu.run("GET k"))).isEqualTo(!reply.equals("OK"));
                    replies.merge(reply.toString().replaceAll(": it is.*|]", ""), 1, Integer::sum);
                }
            }
            assertThat(replies).containsOnlyKeys("OK", "Failure[message=ERR Bad data format");
        }
    }

    @Test
    void aTypeThatWeLackStopsTheStartUnlessItMayBeSkipped() throws IOException {
        try (RedisServer redis = new RedisServer(folder);
                Client client = redis.connect()) {
            client.run("RPUSH jobs a b");
            client.run("SELECT 1");
            Stream.of(
                            "SET kept 1",
                            "ZADD small 1 a",
                            "XADD log * a b",
                            "XGROUP CREATE log g 0",
                            "XREADGROUP GROUP g c STREAMS log >")
                    .forEach(client::run);
            client.runEach(200, i -> "ZADD large " + i + " m" + i);
            client.run("SAVE");
        }
        byte[] original = Files.readAllBytes(folder.resolve("dump.rdb"));
        assertThatThrownBy(() -> Servers.start("dir", folder.toString()))
                .hasMessageContainingAll("key 'jobs' is a list", "skip-unsupported-keys");
        assertThat(folder.resolve("dump.rdb")).hasBinaryContent(original);

        try (StreuProcess streu = new StreuProcess(folder, "--skip-unsupported-keys", "yes");
                Client client = streu.connect()) {
            assertThat(streu.program.output())
                    .contains("Skipped 4 keys", "list: 1, sorted set: 2, stream: 1", "dump.rdb.original");
            assertThat(Contents.of(client, 0, 1)).containsOnlyKeys("1/kept");
            assertThat(client.run("SAVE")).isEqualTo("OK");
        }
        assertThat(folder.resolve("dump.rdb.original")).hasBinaryContent(original);
    }

    private static void copy(Client from, Client to) {
        for (int database : new int[] {3, 0}) {
            from.call("SELECT", database);
            to.call("SELECT", database);
            for (Object key : from.list("KEYS *")) {
                assertThat(to.call(
                                "RESTORE",
                                key,
                                Math.max(0, (Long) from.call("PEXPIRETIME", key)),
                                from.call("DUMP", key),
                                "ABSTTL"))
                        .isEqualTo("OK");
            }
        }
    }
}
