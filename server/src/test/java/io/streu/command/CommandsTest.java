package io.streu.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Replies that cannot be compared with Redis's, because they are ours or depend on the server. */
class CommandsTest {
    @AutoClose
    private final StreuServer server = Servers.start();

    @AutoClose
    private final Client client = new Client(server.port());

    @Test
    void putIsSet() {
        assertThat(client.run("PUT ada 1815 EX 100")).isEqualTo("OK");
        assertThat(client.run("PUT ada 1852 NX GET")).isEqualTo("1815");
        assertThat((Long) client.run("TTL ada")).isPositive();
    }

    @Test
    void keysExpireUntouchedAndAWriteThenStartsAfresh() {
        client.runEach(5000, i -> "SET " + i + " 7 PX 1");
        await().until(() -> client.info("expired_keys") == 5000);
        assertThat(client.info("used_memory")).isLessThan(2000);
        assertThat(client.run("INCR 1")).isEqualTo(1L);
        assertThat(client.run("TTL 1")).isEqualTo(-1L);
    }

    @Test
    void scanAndRandomkeyReachEveryKey() {
        client.runEach(50, i -> "SET " + i + " v");
        List<Object> scanned = new ArrayList<>();
        Object cursor = "0";
        do {
            List<Object> step = client.list("SCAN " + cursor + " COUNT 3");
            cursor = step.getFirst();
            scanned.addAll((List<?>) step.getLast());
        } while (!cursor.equals("0"));
        assertThat(scanned).hasSize(50).hasSameElementsAs(client.runEach(5000, i -> "RANDOMKEY"));
    }

    @Test
    void clientsAreListedAndKilled() {
        try (Client victim = new Client(server.port())) {
            victim.runEach(3, List.of("CLIENT SETNAME v", "CLIENT SETINFO lib-name mine", "SELECT 3")::get);
            Object id = victim.run("CLIENT ID");
            assertThat((String) client.run("CLIENT LIST ID " + id))
                    .hasLineCount(1)
                    .contains(" name=v ", " db=3 ", " cmd=client|id ", " lib-name=mine ");
            assertThat(client.run("CLIENT KILL TYPE normal")).isEqualTo(1L);
            assertThat(victim.readToEnd()).isEmpty();
            assertThat((String) client.run("CLIENT LIST")).hasLineCount(1);
        }
    }

    @Test
    void infoCountsUntilItIsReset() {
        client.runEach(5, List.of("SET k v EX 100", "GET k", "GET a", "GET b", "NOSUCH")::get);
        assertThat((String) client.run("INFO"))
                .contains(
                        "redis_version:7.0.15",
                        "streu_version:" + StreuServer.version(),
                        "keyspace_hits:1\r",
                        "keyspace_misses:2\r",
                        "total_error_replies:1\r",
                        "db0:keys=1,expires=1,");
        client.run("CONFIG RESETSTAT");
        assertThat(client.info("keyspace_misses")).isZero();
    }

    @Test
    void memoryUsageFollowsTheValue() {
        client.call("SET", "k", "v".repeat(10_000));
        assertThat((Long) client.run("MEMORY USAGE k")).isBetween(10_000L, 11_500L);
    }

    @Test
    void configSetChangesAllOrNothing() {
        Object before = client.run("CONFIG GET maxclients");
        assertThat(client.error("CONFIG SET maxclients 5 save 60")).contains("'save'", "Invalid save parameters");
        assertThat(client.run("CONFIG GET maxclients")).isEqualTo(before);
    }

    @Test
    void shutdownStopsTheServer() throws InterruptedException {
        assertThat(client.error("SHUTDOWN SAVE")).contains("no dbfilename");
        client.send("SHUTDOWN\r\n");
        assertThat(client.readToEnd()).isEmpty();
        server.awaitStop();
    }
}
