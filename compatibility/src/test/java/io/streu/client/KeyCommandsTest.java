package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Client;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class KeyCommandsTest extends FamilyContract {
    @Test
    void sorts() {
        KeyCommands<String, String> keys = keyspace.keys();
        keyspace.addMembers("s", List.of("2", "10", "1"));
        keyspace.putAll(Map.of("weight:1", "9", "weight:2", "5"));
        assertThat(keys.sort("s", SortOptions.NUMERIC.descending().limit(0, 2))).containsExactly("10", "2");
        assertThat(keys.sort("s", SortOptions.ALPHABETIC)).containsExactly("1", "10", "2");
        assertThat(keys.sortAndGet("s", SortOptions.NUMERIC.by("weight:*").limit(0, 2), List.of("#", "weight:*")))
                .containsExactly(Optional.of("10"), Optional.empty(), Optional.of("2"), Optional.of("5"));
        assertThat(keys.storeSorted("l", "s", SortOptions.NUMERIC, List.of())).isEqualTo(3);
        assertThat(keyspace.lists().range("l", 0, -1)).containsExactly("1", "2", "10");
    }

    @Test
    void inspects() {
        KeyCommands<String, String> keys = keyspace.keys();
        keyspace.put("k", "text");
        assertThat(keys.encoding("k").orElseThrow()).isNotBlank();
        assertThat(keys.encoding("none")).isEmpty();
        server.run("CONFIG SET maxmemory-policy allkeys-lru");
        keyspace.put("recent", "text");
        assertThat(keys.idleTime("recent").orElseThrow()).isLessThan(MINUTE);
        server.run("CONFIG SET maxmemory-policy allkeys-lfu");
        keyspace.put("frequent", "text");
        assertThat(keys.frequency("frequent").orElseThrow()).isBetween(0L, 255L);
        assertThat(keys.frequency("none")).isEmpty();
    }

    @Test
    void migrates() {
        try (TestServer other = new TestServer();
                StreuClient there = StreuClient.connect("redis://127.0.0.1:" + other.port() + "/2")) {
            MigrationTarget target = MigrationTarget.of("127.0.0.1", other.port(), 2);
            keyspace.putAll(Map.of("a", "1", "b", "2"));
            assertThat(keyspace.keys().migrate(List.of("a"), target.copying(), MINUTE))
                    .isTrue();
            assertThatThrownBy(() -> keyspace.keys().migrate(List.of("a"), target, MINUTE))
                    .hasMessageContaining("BUSYKEY");
            assertThat(there.keyspace().get("a")).contains("1");
            other.run("CONFIG SET requirepass secret");
            assertThat(keyspace.keys().migrate(List.of("a"), target.replacing().withPassword("secret"), MINUTE))
                    .isTrue();
            assertThat(keyspace.keys().migrate(List.of("a", "b"), target.withUser("default", "secret"), MINUTE))
                    .isTrue();
            assertThat(keyspace.keys().migrate(List.of("a"), target, MINUTE)).isFalse();
            assertThat(keyspace.size()).isZero();
        }
    }

    @Test
    void swapsDatabases() {
        keyspace.put("k", "v");
        keyspace.server().swapDatabases(0, 1);
        assertThat(keyspace.get("k")).isEmpty();
        assertThat(streu.keyspace("1").get("k")).contains("v");
    }

    @Test
    void unblocksAnotherConnection() {
        try (Client other = new Client(server.port())) {
            long id = (Long) other.run("CLIENT ID");
            assertThat(keyspace.server().unblock(id)).isFalse();
            other.send(Client.encode("BLPOP", "none", 0));
            await().until(() -> keyspace.server().unblock(id));
            assertThat(other.read()).isNull();
            other.send(Client.encode("BLPOP", "none", 0));
            await().until(() -> keyspace.server().unblockWithError(id));
            assertThat(other.read()).asString().contains("UNBLOCKED");
        }
    }
}
