package io.streu.commands.migrate;

import static io.streu.commands.migrate.ScriptedTarget.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import io.streu.testing.Servers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The source has one event loop, so any client that it answers in mid-migration shows that the loop does not wait. */
class MigrateTest {
    @AutoClose
    private final StreuServer source = Servers.start("threads", "1");

    @AutoClose
    private final StreuServer target = Servers.start();

    @AutoClose
    private final Client client = new Client(source.port());

    @AutoClose
    private final Client other = new Client(source.port());

    @AutoClose
    private final Client there = new Client(target.port());

    @AutoClose
    private final ScriptedTarget scripted = new ScriptedTarget();

    MigrateTest() throws IOException {}

    @Test
    void movesManyKeysInSeveralRounds() {
        client.runEach(600, i -> "SET k" + i + " " + (i + "-").repeat(5000) + " EX 1000");
        client.runEach(20_000, i -> "HSET large f" + i + " " + "v".repeat(30));
        String keys = IntStream.range(0, 600).mapToObj(i -> "k" + i).collect(Collectors.joining(" "));
        assertThat(client.run(migrate(target.port(), " 3 10000 KEYS large k7 missing " + keys)))
                .isEqualTo("OK");
        assertThat(client.run("DBSIZE")).isEqualTo(0L);
        there.run("SELECT 3");
        assertThat(there.run("DBSIZE")).isEqualTo(601L);
        assertThat(there.run("HLEN large")).isEqualTo(20_000L);
        assertThat(there.run("GET k599")).isEqualTo("599-".repeat(5000));
        assertThat((Long) there.run("TTL k7")).isBetween(900L, 1000L);
    }

    @Test
    void keepsItsPlaceInAPipeline() {
        client.send("SET k v\r\n" + migrate(target.port(), "k 0 10000\r\n") + "EXISTS k\r\n");
        assertThat(List.of(client.read(), client.read(), client.read())).containsExactly("OK", "OK", 0L);
    }

    @Test
    void aKeyThatChangesIsSentAgain() throws IOException {
        begin();
        answerAfter("APPEND k 2");
        String dump = (String) other.run("DUMP k");
        assertThat(answerAfter("GET k")).containsExactly("RESTORE", "k", "0", dump, "REPLACE");
        assertThat(client.read()).isEqualTo("OK");
        assertThat(client.run("EXISTS k")).isEqualTo(0L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"DEL k", "FLUSHALL", "RENAME k j"})
    void aKeyThatGoesIsDeletedAtTheTarget(String removal) throws IOException {
        begin();
        answerAfter(removal);
        assertThat(answerAfter("SET k new")).containsExactly("DEL", "k");
        assertThat(client.read()).isEqualTo("OK");
        assertThat(client.run("GET k")).isEqualTo("new");
    }

    @Test
    void aKeyThatKeepsChangingStays() throws IOException {
        begin();
        for (int i = 0; i < 4; i++) {
            answerAfter("INCR k");
        }
        assertThat(client.readRaw()).startsWith("-ERR key 'k' kept changing");
        assertThat(client.run("GET k")).isEqualTo("5");
    }

    @Test
    void aServerThatIsItsOwnTargetLosesNothing() {
        client.run("SET k v");
        assertThat(client.error(migrate(source.port(), "k 0 10000"))).contains("BUSYKEY");
        assertThat(client.error(migrate(source.port(), "k 0 10000 REPLACE"))).contains("kept changing");
        assertThat(client.run(migrate(source.port(), "k 1 10000"))).isEqualTo("OK");
        client.run("SELECT 1");
        assertThat(client.run("GET k")).isEqualTo("v");
    }

    @Test
    void aKeyMovesForOneClientAtATime() throws IOException {
        begin();
        try (Client connection = scripted.accept()) {
            assertThat(other.error(migrate(target.port(), "k 0 10000"))).contains("by another client");
            assertThat(other.run(migrate(target.port(), "k 0 10000 COPY"))).isEqualTo("OK");
            connection.send("+OK\r\n");
            assertThat(client.read()).isEqualTo("OK");
        }
    }

    @Test
    void aClientThatIsKilledLeavesItsKey() throws IOException {
        Object id = client.run("CLIENT ID");
        begin();
        try (Client connection = scripted.accept()) {
            other.run("CLIENT KILL ID " + id);
            connection.readToEnd();
        }
        await().until(() -> other.run(migrate(target.port(), "k 0 10000")).equals("OK"));
        assertThat(there.run("GET k")).isEqualTo("1");
    }

    @Test
    void aSilentTargetTimesOut() {
        client.run("SET k v");
        assertThat(client.error(migrate(scripted.port(), "k 0 50")))
                .isEqualTo("IOERR error or timeout reading to target instance");
        assertThat(client.run("GET k")).isEqualTo("v");
    }

    @Test
    void aTargetThatStopsReadingTimesOut() throws IOException {
        client.run("SETRANGE k 30000000 v");
        client.send(migrate(scripted.port(), "k 0 1000\r\n"));
        try (Client connection = scripted.accept()) {
            assertThat(client.readRaw()).startsWith("-IOERR error or timeout writing");
            assertThat(connection.readToEnd().length()).isLessThan(30_000_000);
        }
        assertThat(client.run("EXISTS k")).isEqualTo(1L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"HTTP/1.1 400 Bad Request\r\n", "$2000000000\r\n", "\r\n", "+OK and no end"})
    void onlyAPlainYesDeletesAKey(String answer) throws IOException {
        client.run("MSET a 1 b 2");
        client.send(Client.encode("MIGRATE", "127.0.0.1", scripted.port(), "", 0, 60_000, "KEYS", "a", "b"));
        try (Client connection = scripted.accept()) {
            connection.send("+OK\r\n" + answer.repeat(100));
            assertThat(client.readRaw()).startsWith("-IOERR error or timeout reading");
        }
        assertThat(client.list("KEYS *")).containsExactly("b");
    }

    @Test
    void isRefusedInATransaction() {
        List.of("SET k v", "MULTI", migrate(target.port(), "k 0 10000")).forEach(client::run);
        assertThat(client.run("EXEC").toString()).contains("not allowed inside a transaction");
        assertThat(client.run("GET k")).isEqualTo("v");
    }

    @Test
    void passwordsStayOutOfTheSlowLog() {
        client.run("CONFIG SET slowlog-log-slower-than 0");
        client.run(migrate(target.port(), "k 0 10000 AUTH secret"));
        client.run(migrate(target.port(), " 0 10000 COPY AUTH2 secret secret KEYS k"));
        assertThat(client.run("SLOWLOG GET").toString()).contains("AUTH2").doesNotContain("secret");
    }

    /** The second key shows that changes in place reach a replica too. */
    @Test
    @Tag("long")
    void aReplicaHearsOfTheDeletion(@TempDir Path folder) {
        try (Cluster cluster = new Cluster(folder, false, "shutdown-timeout", "0").grow(3)) {
            cluster.run(0, "KEYSPACE CREATE safe REPLICAS 1");
            cluster.awaitBalance();
            try (ClusterClient safe = cluster.client("safe")) {
                for (int i = 0; i < 30; i++) {
                    safe.call("SET", "moved" + i, i);
                    assertThat(safe.call("MIGRATE", "127.0.0.1", target.port(), "moved" + i, 0, 60_000))
                            .isEqualTo("OK");
                    safe.call("BITFIELD", "kept" + i, "SET", "u8", 1000, i);
                }
                cluster.end(0);
                cluster.awaitBalance();
                for (int i = 0; i < 30; i++) {
                    assertThat(safe.insist("EXISTS moved" + i)).isEqualTo(0L);
                    assertThat(safe.insist("BITFIELD_RO kept" + i + " GET u8 1000"))
                            .isEqualTo(List.of((long) i));
                }
            }
            assertThat(there.run("DBSIZE")).isEqualTo(30L);
        }
    }

    private void begin() {
        client.run("SET k 1");
        client.send(migrate(scripted.port(), "k 0 60000\r\n"));
    }

    /** Reads one round's request, and accepts it after another client has run a command. */
    private List<String> answerAfter(String line) throws IOException {
        try (Client connection = scripted.accept()) {
            List<String> request = request(connection);
            other.run(line);
            connection.send(request.getFirst().equals("DEL") ? ":1\r\n" : "+OK\r\n");
            return request;
        }
    }

    private static String migrate(int port, String rest) {
        return "MIGRATE 127.0.0.1 " + port + " " + rest;
    }
}
