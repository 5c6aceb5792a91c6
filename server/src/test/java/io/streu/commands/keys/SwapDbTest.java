package io.streu.commands.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Grammar;
import io.streu.testing.SameAsRedis;
import io.streu.testing.Servers;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SwapDbTest extends SameAsRedis {
    private static final Grammar GRAMMAR = new Grammar("""
            SWAPDB db db
            SWAPDB db other
            SWAPDB other other
            SELECT db
            SET key text
            SET key text EX 1000
            RPUSH key text
            GET key
            LLEN key
            DEL key
            PERSIST key
            MOVE key db
            OBJECT FREQ key
            DBSIZE""")
            .choose("key", "#12")
            .choose("text", "a|b|#100")
            .choose("db", "#3")
            .choose("other", "#3|16|-1|2147483648" + Grammar.EXTREMES)
            .spare("swapdb select move set object");

    @Override
    protected Grammar grammar() {
        return GRAMMAR;
    }

    /** Database 0 has the seed's strategy, and only a direct keyspace can be swapped with a direct one. */
    @Override
    protected void prepare(long seed) {
        boolean isDirect = ours.run("SET word 1") instanceof Client.Failure;
        compare("FLUSHALL");
        assertThat(ours.run("KEYSPACE ALTER 1 STRATEGY " + (isDirect ? "direct" : "linked")))
                .isEqualTo("OK");
        assertThat(ours.run("KEYSPACE ALTER 2 STRATEGY " + (isDirect ? "direct" : "swiss")))
                .isEqualTo("OK");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "SET k v|WATCH k|SWAPDB 0 5",
                "SET k v|MOVE k 5|WATCH k|SWAPDB 0 5",
                "SET k v|MOVE k 5|WATCH k|SWAPDB 5 0|SWAPDB 5 0",
                "SET other v|WATCH k|SWAPDB 0 5",
                "SET k v|WATCH k|SWAPDB 0 0",
                "SET k v|WATCH k|SWAPDB 5 6"
            })
    void watchSeesAKeyThatExistsInEither(String lines) {
        Stream.of((lines + "|MULTI|SWAPDB 0 5|GET k|EXEC").split("\\|", -1)).forEach(this::compare);
    }

    @Test
    void blockedClientsOfBothKeyspacesTryAgain() {
        try (Client first = new Client(streu.port());
                Client second = new Client(streu.port())) {
            Stream.of("RPUSH b from0", "SELECT 5", "RPUSH a from5").forEach(ours::run);
            second.run("SELECT 5");
            first.send(Client.encode("BLPOP", "a", 0));
            second.send(Client.encode("BLPOP", "b", 0));
            await().until(() -> ours.info("blocked_clients") == 2);
            assertThat(ours.run("SWAPDB 0 5")).isEqualTo("OK");
            assertThat(first.read()).isEqualTo(List.of("a", "from5"));
            assertThat(second.read()).isEqualTo(List.of("b", "from0"));
        }
    }

    @Test
    void namesAreTakenAndRefusalsSayWhy() {
        try (var server = Servers.start();
                Client client = new Client(server.port())) {
            client.run("KEYSPACE CREATE small MAXMEMORY 1mb");
            client.run("KEYSPACE CREATE numbers STRATEGY direct");
            client.run("SETRANGE big 2000000 x");
            assertThat(client.error("SWAPDB 0 small")).startsWith("OOM").contains("'small' has room for 1048576");
            assertThat(client.error("SWAPDB numbers 0")).contains("only with another direct");
            assertThat(client.error("SWAPDB 0 nosuch")).isEqualTo(client.error("SELECT nosuch"));

            client.run("SET big small");
            long changes = client.info("rdb_changes_since_last_save");
            assertThat(client.run("SWAPDB small 0")).isEqualTo("OK");
            assertThat(client.info("rdb_changes_since_last_save")).isEqualTo(changes + 1);
            client.run("SELECT small");
            assertThat(client.run("GET big")).isEqualTo("small");
        }
    }

    @Test
    void aClusterRefuses(@TempDir Path folder) {
        try (Cluster cluster = new Cluster(folder, false).grow(1)) {
            assertThat(cluster.run(cluster.nodes().getFirst(), "SWAPDB 0 1"))
                    .isEqualTo(new Client.Failure("ERR SWAPDB is not allowed in cluster mode"));
        }
    }
}
