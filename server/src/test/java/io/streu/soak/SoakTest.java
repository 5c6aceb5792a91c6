package io.streu.soak;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import io.streu.table.strategy.Strategy;
import io.streu.testing.Client;
import io.streu.testing.Launcher;
import io.streu.testing.Servers;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Repeats one cycle of mixed work on a server process, checks every reply against a model, and watches its memory.
 *
 * <p>A cycle has a phase for each size of value. A phase starts a snapshot and converts both keyspaces to other strategies,
 * and then tenants and drifters work at once. The keyspace {@code cache} evicts, and {@code kept} may lose nothing.
 * {@code -Dsoak=1800} gives the seconds, and {@code -Dseed} other requests.
 */
@Tag("long")
class SoakTest {
    private static final Duration DURATION = Duration.ofSeconds(Long.getLong("soak", 20));
    private static final long SEED = Long.getLong("seed", 1);
    private static final Duration CYCLE_TIMEOUT = Duration.ofMinutes(2);
    private static final long SAMPLE_MILLIS = 50;
    private static final int DRIFTERS_PER_PHASE = 30;

    /** Their number is prime to those of the strategies and the policies, so that each meets each. */
    private static final List<Integer> VALUE_BYTES = List.of(16, 20_000, 60, 4000, 250, 100_000, 1000);

    private static final List<String> POLICIES = List.of("s3-fifo", "allkeys-lru", "allkeys-lfu", "allkeys-random");
    private static final List<String> STRATEGIES = Stream.of(Strategy.values())
            .filter(strategy -> strategy != Strategy.DIRECT)
            .map(Strategy::label)
            .toList();

    private final List<Tenant> tenants = IntStream.range(0, 4)
            .mapToObj(i -> new Tenant(new Model(i < 2 ? "kept" : "cache", i, i >= 2), SEED * 4 + i))
            .toList();
    private final Drifters drifters =
            new Drifters("kept", tenants.getFirst().model.key(Step.STRING, "unfinished"), SEED);
    private final Footprint footprint = new Footprint();
    private List<Model> saved = List.of();
    private int phases;

    @TempDir
    Path folder;

    @AutoClose
    private StreuProcess streu;

    @AutoClose
    private Client admin;

    @BeforeEach
    void start() {
        streu = new StreuProcess(
                Launcher.withJvmOptions(),
                folder,
                "--save",
                "",
                "--maxmemory",
                "256mb",
                "--keyspace",
                "kept EVICTION noeviction; cache MAXMEMORY 6mb");
        admin = streu.connect();
    }

    @Test
    @Timeout(value = 365, unit = TimeUnit.DAYS) // each part has its own
    void everyReplyIsRightAndMemoryStaysFlat(@TempDir Path elsewhere) {
        Instant end = Instant.now().plus(DURATION);
        try {
            while (footprint.cycles() < Footprint.MIN_CYCLES || Instant.now().isBefore(end)) {
                assertTimeoutPreemptively(CYCLE_TIMEOUT, this::runCycle);
            }
            assertTimeoutPreemptively(CYCLE_TIMEOUT, () -> {
                report();
                checkLastSnapshot(elsewhere);
                checkNothingIsLeft();
            });
            footprint.assertFlat();
        } finally {
            System.out.print(footprint.table());
            assertThat(streu.program.output().lines().filter(line -> line.matches(".*(WARN|ERROR|SIGSEGV).*")))
                    .as("complaints in the log")
                    .isEmpty();
        }
    }

    private void runCycle() throws Exception {
        for (int valueBytes : VALUE_BYTES) {
            saved = tenants.stream().map(tenant -> tenant.model.copy()).toList();
            assertThat(admin.run("BGSAVE")).isEqualTo("Background saving started");
            convert();
            work(valueBytes);
            awaitInfo("rdb_saves", ++phases);
        }
        for (Tenant tenant : tenants) {
            assertThat(tenant.model.audit(streu.port())).as("keys left").isPositive();
        }
        footprint.endCycle();
    }

    /** A full cache has no room for new tables, so its budget is raised for the moment. */
    private void convert() {
        for (String change : List.of(
                "kept STRATEGY " + inTurn(STRATEGIES, phases),
                "cache MAXMEMORY 32mb EVICTION " + inTurn(POLICIES, phases),
                "cache STRATEGY " + inTurn(STRATEGIES, phases + STRATEGIES.size() / 2),
                "cache MAXMEMORY 6mb")) {
            assertThat(admin.run("KEYSPACE ALTER " + change)).as(change).isEqualTo("OK");
        }
    }

    private void work(int valueBytes) throws Exception {
        int port = streu.port();
        CountDownLatch working = new CountDownLatch(tenants.size());
        Servers.inParallel(tenants.size() + 2, number -> {
            if (number < tenants.size()) {
                try {
                    tenants.get(number).work(port, valueBytes);
                } finally {
                    working.countDown();
                }
            } else if (number == tenants.size()) {
                drifters.comeAndGo(port, DRIFTERS_PER_PHASE);
            } else {
                sampleUntil(working);
            }
        });
    }

    private void sampleUntil(CountDownLatch done) {
        try {
            do {
                footprint.sample(admin);
            } while (!done.await(SAMPLE_MILLIS, TimeUnit.MILLISECONDS));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void report() {
        System.out.printf(
                "Checked %,d replies, through %,d snapshots and twice as many conversions.%n",
                tenants.stream().mapToLong(tenant -> tenant.model.replies()).sum(), phases);
        for (String figure : List.of("expired_keys", "evicted_keys", "total_connections_received")) {
            System.out.printf("%s: %,d%n", figure, admin.info(figure));
            assertThat(admin.info(figure)).as(figure).isPositive();
        }
    }

    /** It was written while the keys changed, and must hold them as they were when it began. */
    private void checkLastSnapshot(Path elsewhere) throws IOException {
        Files.copy(folder.resolve("dump.rdb"), elsewhere.resolve("dump.rdb"));
        try (StreuProcess fresh = new StreuProcess(elsewhere)) {
            assertThat(saved)
                    .allSatisfy(model -> assertThat(model.audit(fresh.port())).isPositive());
        }
    }

    /** This finds a leak of a few bytes, which the peaks would hide. */
    private void checkNothingIsLeft() {
        tenants.forEach(tenant -> tenant.model.empty(streu.port()));
        for (String keyspace : List.of("kept", "cache")) {
            await().atMost(CYCLE_TIMEOUT.dividedBy(4)).untilAsserted(() -> {
                var info = admin.map("KEYSPACE INFO " + keyspace);
                assertThat(info).containsEntry("keys", 0L).containsEntry("used_bytes", info.get("table_bytes"));
            });
        }
        awaitInfo("connected_clients", 1);
        awaitInfo("pubsub_channels", 0);
        awaitInfo("pubsub_patterns", 0);
    }

    private void awaitInfo(String field, long value) {
        await(field)
                .atMost(CYCLE_TIMEOUT.dividedBy(4))
                .pollInterval(Duration.ofMillis(5))
                .until(() -> admin.info(field), figure -> figure == value);
    }

    private static String inTurn(List<String> choices, int turn) {
        return choices.get(turn % choices.size());
    }
}
