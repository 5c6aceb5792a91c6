package io.streu.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.store.Definition;
import io.streu.store.Keyspaces;
import io.streu.table.strategy.Strategy;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KeyspaceCommandsTest {
    @AutoClose
    private final StreuServer server = Servers.start();

    @AutoClose
    private final Client client = new Client(server.port());

    @Test
    void aKeyspaceIsMadeAlteredAndResizedWithNoTraffic() {
        assertThat(client.run("KEYSPACE CREATE users STRATEGY cuckoo CHOICES 4 HASH tabulation"))
                .isEqualTo(16L);
        client.run("SELECT users");
        client.runEach(20_000, i -> "PUT " + i + " v");
        assertThat(client.run("KEYSPACE ALTER users STRATEGY robinhood LOADFACTOR 0.9"))
                .isEqualTo("OK");
        assertThat(client.run("KEYSPACE RESIZE users 1000000")).isEqualTo("OK");
        Map<Object, Object> info = settled("users");
        assertThat(info)
                .containsEntry("strategy", "robinhood")
                .containsEntry("hash", "tabulation")
                .containsEntry("keys", 20_000L)
                .containsEntry("max_load_factor", "0.9")
                .containsEntry("rehash_progress", "1");
        assertThat((Long) info.get("capacity")).isBetween(1_000_000L, 2_500_000L);
        client.run("FLUSHALL");
        assertThat(settled("16"))
                .containsEntry("strategy", "robinhood")
                .containsEntry("keys", 0L)
                .containsEntry("capacity", info.get("capacity"));
    }

    @Test
    void infoMeasuresProbesBesideTheory() {
        client.run("KEYSPACE ALTER 0 STRATEGY linear");
        client.runEach(40_000, i -> "SET k" + i + " v");
        Map<Object, Object> info = settled("0");
        for (String kind : List.of("hit", "miss")) {
            assertThat(Double.valueOf((String) info.get(kind + "_probes_mean")))
                    .isCloseTo(Double.valueOf((String) info.get(kind + "_probes_expected")), withinPercentage(15));
            assertThat((String) info.get(kind + "_histogram"))
                    .startsWith("1:")
                    .contains(" " + info.get(kind + "_probes_max") + ":");
        }
    }

    @Test
    void explainShowsEachSlotForAPresentOrAbsentKey() {
        try (StreuServer small = Servers.start("keyspace", "0 STRATEGY linear HASH sum CAPACITY 1000");
                Client own = new Client(small.port())) {
            // Anagrams share a home, so those in one shard stand in a row.
            List<String> keys = IntStream.range(0, 40)
                    .mapToObj(i -> "a".repeat(i) + "b" + "a".repeat(40 - i))
                    .toList();
            own.runEach(keys.size(), i -> "SET " + keys.get(i) + " v");
            String farthest = Collections.max(keys, Comparator.comparing(key ->
                    (Long) own.map("KEYSPACE EXPLAIN " + key).get("probes")));
            Map<Object, Object> hit = own.map("KEYSPACE EXPLAIN " + farthest);
            long home = (40 * 'a' + 'b') % (Long) hit.get("slots");
            assertThat(hit).containsEntry("found", 1L).containsKeys("hash", "shard", "segment");
            assertThat(hit.get("visited").toString())
                    .startsWith("[[slot, " + home + ", other, ")
                    .endsWith(", match, " + farthest + "]]");
            own.run("DEL " + farthest);
            Map<Object, Object> miss = own.map("KEYSPACE EXPLAIN " + farthest);
            assertThat(miss).containsEntry("found", 0L).containsEntry("probes", hit.get("probes"));
            assertThat(miss.get("visited").toString()).endsWith(", empty]]");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "CREATE k STRATEGY x | unknown strategy 'x'; use one of: swiss, chaining",
                "CREATE k HASH x | carter-wegman",
                "CREATE k SPEED 1 | LOADFACTOR",
                "CREATE k HASH | HASH needs a value",
                "CREATE k HASH sum HASH sum | twice",
                "CREATE k STRATEGY cuckoo LOADFACTOR 0.6 | cycle",
                "CREATE k LOADFACTOR 1 | empty one",
                "CREATE k LOADFACTOR NaN | decimal",
                "CREATE k LOADFACTOR 0 | between 0.1",
                "CREATE k STRATEGY perfect HASH sum | no seed",
                "CREATE k STRATEGY cuckoo CHOICES 9 | between 2 and 8",
                "CREATE k CHOICES 3 | only for",
                "CREATE k UNIVERSE 9 | only for",
                "CREATE k STRATEGY direct HASH sum | takes no",
                "CREATE k STRATEGY direct UNIVERSE 0 | between 1",
                "CREATE k CAPACITY -1 | between 0",
                "CREATE 17 | name",
                "CREATE a,b | name",
                "CREATE 0 | exists",
                "DROP 0 | cannot be dropped",
                "INFO k | no such keyspace 'k'",
                "RESIZE 0 99999999999999999999 | between",
                "RESIZE 0 100000000 | OOM too little memory",
                "CREATE k CAPACITY 100000000 | OOM",
                "ALTER 0 STRATEGY direct | empty"
            })
    void aRefusalSaysWhyAndChangesNothing(String words, String reason) {
        client.run("CONFIG SET maxmemory 100mb");
        client.run("SET 1 v");
        Map<Object, Object> before = settled("0");
        assertThat(client.error("KEYSPACE " + words)).contains(reason);
        assertThat(settled("0")).isEqualTo(before);
        assertThat(client.list("KEYSPACE LIST")).hasSize(16);
    }

    @ParameterizedTest
    @ValueSource(strings = {"100", "-1", "07", "a", ""})
    void directRefusesAKeyOutsideItsUniverseBeforeAnyChange(String key) {
        client.run("KEYSPACE CREATE ids STRATEGY direct UNIVERSE 100");
        client.run("SET " + key + " v");
        assertThat(client.error("MOVE " + key + " ids")).contains("outside the universe");
        assertThat(client.run("COPY " + key + " 99 DB ids")).isEqualTo(1L);
        client.run("SELECT ids");
        for (String command : List.of("GET #", "MSET 1 a # b", "DEL 99 #", "RENAME 99 #")) {
            assertThat(client.error(command.replace("#", key))).contains("from 0 to 99");
        }
        assertThat(client.run("COPY 99 " + key + " DB 1")).isEqualTo(1L);
        assertThat(client.error("COPY 99 " + key)).contains("outside the universe");
        assertThat(client.list("KEYS *")).containsExactly("99");
    }

    @Test
    void aUniverseIsKeptWhileItIsNotInUse() {
        client.run("KEYSPACE CREATE k HASH block UNIVERSE 5000");
        assertThat(client.run("KEYSPACE ALTER k HASH siphash")).isEqualTo("OK");
        assertThat(client.run("KEYSPACE ALTER k STRATEGY direct")).isEqualTo("OK");
        assertThat(client.map("KEYSPACE INFO k")).containsEntry("universe", 5000L);
        Definition unused =
                Definition.of(List.of("HASH", "block", "UNIVERSE", "5000")).with(List.of("HASH", "siphash"));
        assertThat(Definition.of(unused.words())).isEqualTo(unused);
    }

    @Test
    void aDroppedKeyspaceIsNeverMistakenForAnother() {
        client.runEach(
                5,
                List.of("KEYSPACE CREATE a", "SELECT a", "SET k v", "KEYSPACE RESIZE a 3000000", "KEYSPACE DROP a")
                        ::get);
        assertThat(client.error("SELECT a")).isEqualTo("ERR no such keyspace 'a'");
        assertThat(client.run("KEYSPACE CREATE a")).isEqualTo(17L);
        for (String command : List.of("GET k", "SET k v", "DBSIZE", "SCAN 0", "FLUSHDB")) {
            assertThat(client.error(command)).isEqualTo("ERR keyspace 'a' was dropped; SELECT another");
        }
        assertThat(client.error("SELECT 16")).contains("out of range");
        assertThat(client.run("SELECT a")).isEqualTo("OK");
        assertThat(client.info("used_memory")).isZero();
    }

    @Test
    void thereIsALimitOnKeyspacesAndEmptyOnesTakeNoData() {
        assertThat(client.runEach(Keyspaces.MAX_NAMED, i -> "KEYSPACE CREATE k" + i))
                .hasOnlyElementsOfType(Long.class);
        assertThat(client.error("KEYSPACE CREATE more")).contains("at most 4096");
        assertThat(client.info("used_memory")).isZero();
    }

    @Test
    void noIncrementIsLostWhileStrategiesChange() throws Exception {
        AtomicInteger writers = new AtomicInteger(3);
        client.run("KEYSPACE ALTER 1 STRATEGY direct");
        Servers.inParallel(4, number -> {
            try (Client own = new Client(server.port())) {
                if (number > 0) {
                    own.runEach(
                            90_000,
                            i -> List.of(
                                            "SELECT 0",
                                            "INCR " + i / 6 % 5000,
                                            "PING",
                                            "SELECT 1",
                                            "INCR " + i / 6 % 5000,
                                            "PING")
                                    .get(i % 6));
                    writers.decrementAndGet();
                }
                for (int i = 0; number == 0 && writers.get() > 0; i++) {
                    assertThat(own.run("KEYSPACE ALTER 0 STRATEGY "
                                    + Strategy.values()[i % (Strategy.values().length - 1)]))
                            .isEqualTo("OK");
                    own.run("KEYSPACE INFO 0");
                }
            }
        });
        for (int database = 0; database < 2; database++) {
            client.run("SELECT " + database);
            assertThat(client.runEach(5000, i -> "GET " + i)).containsOnly("9");
        }
    }

    @Test
    void optionsSetTheDefaultsAndMakeKeyspaces() {
        try (StreuServer other = Servers.start(
                        "strategy",
                        "double",
                        "hash",
                        "siphash",
                        "keyspace",
                        "a STRATEGY linked; b",
                        "keyspace",
                        "3 HASH sum");
                Client own = new Client(other.port())) {
            assertThat(Stream.of("0", "a", "b", "3")
                            .map(name -> own.map("KEYSPACE INFO " + name))
                            .map(info -> info.get("strategy") + " " + info.get("hash")))
                    .containsExactly("double siphash", "linked siphash", "double siphash", "double sum");
        }
        assertThatThrownBy(() -> Servers.start("strategy", "cuckoo", "hash", "sum"))
                .hasMessageContaining("no seed");
        assertThatThrownBy(() -> Servers.start("keyspace", "a HASH x"))
                .hasMessageContaining("invalid keyspace 'a': unknown hash");
    }

    private Map<Object, Object> settled(String name) {
        return await().pollDelay(Duration.ZERO)
                .until(
                        () -> client.map("KEYSPACE INFO " + name),
                        info -> info.get("rehashing").equals(0L));
    }
}
