package io.streu.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.node.Registry;
import io.streu.session.Session;
import io.streu.session.SessionLimits;
import io.streu.store.Access;
import io.streu.store.EvictionPolicy;
import io.streu.type.list.ListType;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests that must not hold other clients up. */
class BoundedWorkTest {
    @AutoClose
    private final LocalServer local = new LocalServer(Registry.standard());

    private final LocalServer.Caller client = local.new Caller();
    private final LocalServer.Caller other = local.new Caller();

    @AfterEach
    void disconnect() {
        client.close();
        other.close();
    }

    @Test
    void aLargeCopyLetsOthersGoOnAndTakesEffectAtItsEnd() {
        fillHash("source");
        client.submit(List.of("COPY", "source", "copy"));
        int turns = 0;
        for (; client.takeTurn(); turns++) {
            assertThat(other.run("EXISTS copy")).isEqualTo(":0\r\n");
            other.run("HDEL source f" + turns);
            other.run("HSET source turns " + (turns + 1));
        }
        assertThat(turns).isGreaterThan(10);
        assertThat(client.finish()).isEqualTo(":1\r\n");
        assertThat(other.run("HLEN copy")).isEqualTo(":" + (3001 - turns) + "\r\n");
        assertThat(other.run("HINCRBY copy turns 0")).isEqualTo(":" + turns + "\r\n");
    }

    @ParameterizedTest
    @CsvSource({
        "DEL source, 0, none",
        "RENAME source elsewhere, 0, none",
        "SET source text, 1, string",
        "SET copy first, 0, string",
        "RENAME spare source, 1, hash"
    })
    void aLargeCopyAnswersForTheKeysAsTheyAreAtItsEnd(String meanwhile, int answer, String type) {
        fillHash("source");
        fillHash("spare");
        client.submit(List.of("COPY", "source", "copy"));
        IntStream.range(0, 2).forEach(turn -> assertThat(client.takeTurn()).isTrue());
        other.run(meanwhile);
        assertThat(client.finish()).isEqualTo(":" + answer + "\r\n");
        assertThat(other.run("TYPE copy")).isEqualTo("+" + type + "\r\n");
        other.run("FLUSHALL");
        assertThat(local.store.usedBytes()).isZero();
    }

    @Test
    void aClientThatIsCutOffRunsNothingMore() {
        fillHash("source");
        client.submit(List.of("COPY", "source", "copy"));
        assertThat(client.takeTurn()).isTrue();
        client.disconnect();
        client.finish();
        assertThat(client.session.state).isEqualTo(Session.State.CLOSING);
        assertThat(other.run("EXISTS copy")).isEqualTo(":0\r\n");
    }

    @Test
    void manyFieldsThatExpireTogetherGoInSlices() {
        IntStream.range(0, 3000).forEach(field -> other.run("HSETEX h PX 5 FIELDS 1 f" + field + " v"));
        other.run("HSET h kept v");
        local.nowMillis += 6;
        client.submit(List.of("HLEN", "h"));
        int turns = 0;
        while (client.takeTurn()) {
            turns++;
        }
        assertThat(turns).isGreaterThan(10);
        assertThat(client.finish()).isEqualTo(":1\r\n");
    }

    @Test
    void theSweepFindsFieldsInAnyNumberOfHashes() {
        IntStream.range(0, 6000)
                .forEach(i -> other.run("HSETEX h" + (i % 2 == 0 ? 0 : i) + " PX " + (i % 3 == 0 ? 5 : 5000)
                        + " FIELDS 1 f" + i + " v"));
        other.run("RENAME h0 renamed");
        for (String left : List.of(":2001\r\n", ":0\r\n")) {
            local.nowMillis += 3000;
            local.finishBackgroundWork();
            assertThat(client.run("DBSIZE")).isEqualTo(left);
        }
        assertThat(local.store.keyspaces().first().hasExpiringFields()).isFalse();
    }

    @Test
    void aPushBeforeAHugeElementDoesNotCopyIt() {
        other.call(List.of("RPUSH", "l", "x".repeat(60_000)));
        long[] before = new long[2];
        for (int i = 0; i < 2; i++) {
            int round = i;
            new Access(local.store)
                    .withKey(
                            local.store.keyspaces().first(),
                            "l",
                            list -> ListType.forEach(list, round, round + 1, false, huge -> {
                                before[round] = huge.text().address();
                                return false;
                            }));
            other.run("LPUSH l small");
        }
        assertThat(before[1]).isEqualTo(before[0]);
    }

    @Test
    void oneReadHandsOutABoundedNumberOfEntriesFromAllItsStreams() {
        local.server.limits = new SessionLimits(1 << 20, 1, 0, 1 << 20);
        IntStream.range(0, 700).forEach(i -> other.run("XADD s * f v"));
        other.run("XGROUP CREATE s g 0");
        other.run("XREADGROUP GROUP g c STREAMS s >");
        assertThat(other.run("XREADGROUP GROUP g c STREAMS s s s 0 0 0").lines().filter("f"::equals))
                .hasSize(1024);
    }

    @Test
    void aFullServerTakesOnlySoManyNewConsumers() {
        other.run("XGROUP CREATE s g 0 MKSTREAM");
        local.store.budgets().configure(1, EvictionPolicy.NOEVICTION);
        assertThat(other.run("XREADGROUP GROUP g " + "c".repeat(300) + " STREAMS s 0"))
                .startsWith("-OOM");
        assertThat(IntStream.range(0, 1100)
                        .filter(i -> !other.run("XREADGROUP GROUP g c" + i + " STREAMS s 0")
                                .startsWith("-OOM")))
                .hasSize(1024);
    }

    /** While it waits for the last lock, a write gets the first. */
    @ParameterizedTest
    @ValueSource(strings = {"SCAN 0 COUNT 1000", "INFO keyspace", "KEYSPACE INFO 0"})
    void aReportHoldsOneLockAtATime(String request) throws InterruptedException {
        IntStream.range(0, 100).forEach(key -> client.run("SET " + key + " v"));
        Access last = new Access(local.store);
        last.lock(local.store.lockOfShard(local.store.shards() - 1));
        Thread reporter = Thread.ofPlatform().start(() -> client.run(request));
        try {
            await().until(() -> reporter.getState() == Thread.State.TIMED_WAITING);
            assertThat(CompletableFuture.runAsync(() -> new Access(local.store).inShard(0, () -> {})))
                    .succeedsWithin(Duration.ofSeconds(10));
        } finally {
            last.unlock();
            reporter.join();
        }
    }

    private void fillHash(String key) {
        IntStream.range(0, 3000).forEach(field -> other.run("HSET " + key + " f" + field + " " + "v".repeat(300)));
    }
}
