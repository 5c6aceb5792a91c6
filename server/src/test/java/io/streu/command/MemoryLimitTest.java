package io.streu.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemoryLimitTest {
    private static final String VALUE = "v".repeat(1000);

    @AutoClose
    private final StreuServer server = Servers.start("maxmemory", "4mb");

    @AutoClose
    private final Client client = new Client(server.port());

    @Test
    void aBudgetIsACapAndAReservation() throws Exception {
        client.runEach(
                3,
                List.of(
                        "KEYSPACE CREATE safe MAXMEMORY 1mb",
                        "KEYSPACE CREATE capped MAXMEMORY 1mb EVICTION allkeys-lru",
                        "SELECT safe")::get);
        client.runEach(900, i -> "SET " + i + " " + VALUE);
        Servers.inParallel(3, number -> {
            try (Client flooder = new Client(server.port())) {
                flooder.run("SELECT " + List.of("0", "1", "capped").get(number));
                assertThat(flooder.runEach(20_000, i -> (i % 2 == 0 ? "SET " + i : "HSET " + i + " f") + " " + VALUE))
                        .doesNotHaveAnyElementsOfTypes(Client.Failure.class);
            }
        });
        assertThat(client.run("DBSIZE")).isEqualTo(900L);
        await().until(() -> client.info("used_memory") <= 4 << 20
                && (Long) client.map("KEYSPACE INFO capped").get("used_bytes") <= 1 << 20);
        assertThat((Long) client.map("KEYSPACE INFO capped").get("used_bytes")).isGreaterThan(1_000_000);
    }

    @Test
    void aTransactionEvictsOnlyWhereItWrites() {
        client.runEach(2, List.of("KEYSPACE CREATE s MAXMEMORY 1mb", "SELECT s")::get);
        client.runEach(900, i -> "SET " + i + " " + VALUE);
        client.runEach(2, List.of("MULTI", "SELECT 0")::get);
        assertThat(client.call("SET", "k", "v".repeat(2 << 20))).isEqualTo("QUEUED");
        assertThat(client.list("EXEC")).containsOnly("OK");
        assertThat(client.info("evicted_keys")).isZero();
    }

    @Test
    void budgetsCannotExceedTheTotal() {
        client.run("KEYSPACE CREATE a MAXMEMORY 3mb");
        assertThat(client.error("KEYSPACE CREATE b MAXMEMORY 2mb")).contains("1048576 bytes");
        assertThat(client.error("CONFIG SET maxmemory 2mb")).contains("budgets of 3145728");
        assertThat(client.info("maxmemory")).isEqualTo(4 << 20);
        assertThat(client.run("KEYSPACE ALTER a MAXMEMORY 4mb")).isEqualTo("OK");
        assertThat(client.error("SET k v")).startsWith("OOM");
        client.run("KEYSPACE DROP a");
        assertThat(client.run("KEYSPACE ALTER 0 MAXMEMORY 4mb")).isEqualTo("OK");
    }

    @Test
    void aKeyspaceThatDoesNotEvictKeepsItsKeysInTheSharedMemory() {
        client.run("KEYSPACE ALTER 0 EVICTION noeviction");
        client.runEach(1000, i -> "SET " + i + " " + VALUE);
        client.run("SELECT 1");
        assertThat(client.runEach(10_000, i -> "SET " + i + " " + VALUE)).containsOnly("OK");
        assertThat(client.map("KEYSPACE INFO 0")).containsEntry("keys", 1000L).containsEntry("eviction", "noeviction");
    }

    @Test
    void whatCanNeverFitIsRefusedBeforeAnyEviction() {
        client.runEach(3000, i -> "SET " + i + " " + VALUE);
        client.run("KEYSPACE CREATE small MAXMEMORY 500");
        String huge = "v".repeat(5 << 20);
        for (String write : List.of(
                "SET k " + huge, "HSET k f " + huge, "SETRANGE 1 5000000 x", "MOVE 1 small", "COPY 1 k DB small")) {
            assertThat(client.error(write)).startsWith("OOM");
        }
        assertThat(client.info("evicted_keys")).isZero();
        assertThat(client.call("SET", "k", "v".repeat(3 << 20))).isEqualTo("OK");
    }

    @ParameterizedTest
    @ValueSource(ints = {3000, 100_000, 1_500_000})
    void aVolatilePolicyCountsOnlyOnKeysThatExpire(int bytes) {
        client.run("CONFIG SET maxmemory-policy volatile-lru");
        client.runEach(3000, i -> "HSET lasting " + i + " " + VALUE);
        client.run("EXPIRE lasting 100");
        client.run("PERSIST lasting");
        client.runEach(10, i -> "SETEX " + i + " 100 v");
        long limit = client.info("used_memory") + 100;
        client.run("CONFIG SET maxmemory " + limit);
        assertThat(client.error("SET k " + "v".repeat(bytes))).startsWith("OOM");
        assertThat(client.info("evicted_keys")).isZero();
        assertThat(client.run("EXPIRE lasting 100")).isEqualTo(1L);
        assertThat(client.run("SET k " + "v".repeat(bytes))).isEqualTo("OK");
        assertThat(client.info("used_memory")).isLessThanOrEqualTo(limit);
    }

    @Test
    void aCopyDoesNotEvictItsSourceBeforeItIsMade() {
        client.runEach(2400, i -> "HSET source " + i + " " + VALUE);
        assertThat(client.run("COPY source copy")).isEqualTo(1L);
    }

    @Test
    void loweringTheLimitEvictsWithNoTrafficAndTellsWatchersAndSubscribers() {
        client.runEach(3, List.of("CONFIG SET notify-keyspace-events Ee", "SET k v", "WATCH k")::get);
        try (Client listener = new Client(server.port())) {
            listener.run("SUBSCRIBE __keyevent@0__:evicted");
            client.run("CONFIG SET maxmemory 1");
            assertThat(listener.read()).isEqualTo(List.of("message", "__keyevent@0__:evicted", "k"));
        }
        assertThat(client.runEach(2, List.of("MULTI", "EXEC")::get)).containsExactly("OK", null);
    }

    @Test
    void allClientsBuffersHaveALimitOfTheirOwn() {
        client.run("CONFIG SET maxmemory-clients 8mb");
        client.call("SET", "k", "v".repeat(1 << 20));
        List<Client> deaf =
                Stream.generate(() -> new Client(server.port())).limit(4).toList();
        deaf.forEach(each -> each.send("GET k\r\n".repeat(60)));
        await().until(() -> client.info("evicted_clients") >= 4 && client.info("mem_clients_normal") <= 8 << 20);
        assertThat(client.info("evicted_keys")).isZero();
        deaf.forEach(Client::close);
    }
}
