package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.memory.OutOfRoomException;
import io.streu.table.strategy.Strategy;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class EvictionTest {
    private static final long LIMIT = 1 << 20;
    private static final String VALUE = "v".repeat(100);

    @AutoClose
    private final StoreFixture fixture = new StoreFixture();

    @ParameterizedTest
    @EnumSource(names = "NOEVICTION", mode = EnumSource.Mode.EXCLUDE)
    void staysFullAndWithinTheLimitUnderEveryStrategy(EvictionPolicy policy) {
        fixture.store.budgets().configure(LIMIT, policy);
        SplittableRandom random = new SplittableRandom(policy.ordinal());
        for (Strategy strategy : Strategy.values()) {
            var unused = fixture.locked(() -> fixture.store.flush(fixture.keyspace));
            fixture.alter("STRATEGY " + strategy);
            for (int step = 0; step < 12_000; step++) {
                int key = random.nextInt(20_000);
                if (random.nextInt(8) == 0) {
                    fixture.delete(key);
                } else {
                    fixture.cache(
                            key, key + ":" + "v".repeat(random.nextInt(600)), Long.MAX_VALUE - random.nextInt(1000));
                }
                if (step % 50 == 0) {
                    fixture.step();
                }
            }
            fixture.tidy();
            assertThat(fixture.store.usedBytes()).as(strategy.label()).isBetween(LIMIT * 9 / 10, LIMIT);
            assertThat(fixture.keys())
                    .hasSize((int) fixture.size())
                    .allMatch(key -> fixture.get(key).startsWith(key + ":"));
        }
    }

    @ParameterizedTest
    @CsvSource({"S3_FIFO, 0.99, 1", "ALLKEYS_LFU, 0.95, 1", "ALLKEYS_LRU, 0, 0.01", "ALLKEYS_RANDOM, 0, 0.05"})
    void aScanDisplacesTheHotKeysOnlyUnderAPolicyThatLetsIt(EvictionPolicy policy, double least, double most) {
        fixture.store.budgets().configure(LIMIT, policy);
        write("hot", 3000, Entry.NEVER);
        IntStream.range(0, 120_000).forEach(i -> fixture.use("hot" + i % 3000));
        write("scan", 35_000, Entry.NEVER);
        assertThat(survivors("hot", 3000)).isBetween(least, most);
    }

    @Test
    void aNewWorkingSetReplacesTheOld() {
        fixture.store.budgets().configure(LIMIT, EvictionPolicy.S3_FIFO);
        for (String prefix : List.of("old", "new")) {
            for (int i = 0; i < 60_000; i++) {
                if (!fixture.use(prefix + i % 6000)) {
                    fixture.cache(prefix + i % 6000, VALUE, Entry.NEVER);
                }
            }
        }
        assertThat(survivors("new", 6000)).isGreaterThan(0.98);
    }

    @Test
    void lfuForgetsWithTime() {
        fixture.store.budgets().configure(LIMIT, EvictionPolicy.ALLKEYS_LFU);
        write("hot", 3000, Entry.NEVER);
        IntStream.range(0, 120_000).forEach(i -> fixture.use("hot" + i % 3000));
        fixture.nowMillis += TimeUnit.HOURS.toMillis(1);
        write("later", 20_000, Entry.NEVER);
        assertThat(survivors("hot", 3000)).isLessThan(0.2);
    }

    @Test
    void lruKeepsWhatWasReadLast() {
        fixture.store.budgets().configure(LIMIT, EvictionPolicy.ALLKEYS_LRU);
        write("read", 4000, Entry.NEVER);
        write("unread", 4000, Entry.NEVER);
        IntStream.range(0, 4000).forEach(i -> fixture.use("read" + i));
        write("later", 3000, Entry.NEVER);
        assertThat(survivors("read", 4000)).isGreaterThan(0.97);
        assertThat(survivors("unread", 4000)).isLessThan(0.6);
    }

    @ParameterizedTest
    @EnumSource(names = "VOLATILE.*", mode = EnumSource.Mode.MATCH_ALL)
    void volatilePoliciesSpareLastingKeysAndThenRefuse(EvictionPolicy policy) {
        fixture.store.budgets().configure(LIMIT, policy);
        write("lasting", 5000, Entry.NEVER);
        write("late", 1000, Long.MAX_VALUE);
        write("soon", 10_000, Long.MAX_VALUE - 1);
        assertThat(survivors("late", 1000) > 0.95).isEqualTo(policy == EvictionPolicy.VOLATILE_TTL);
        long size = fixture.size();
        assertThatThrownBy(() -> fixture.cache("large", "v".repeat(600_000), Entry.NEVER))
                .isInstanceOf(OutOfRoomException.class);
        assertThat(fixture.size()).isEqualTo(size);
        assertThatThrownBy(() -> write("more", 5000, Entry.NEVER)).isInstanceOf(OutOfRoomException.class);
        assertThat(survivors("lasting", 5000)).isEqualTo(1);
        assertThat(fixture.locked(fixture.keyspace::expiringKeys))
                .as("keys whose eviction would have been in vain")
                .isLessThanOrEqualTo(2);
    }

    @Test
    void noWriteEvictsMuchMoreThanItself() {
        write("old", 50_000, Entry.NEVER);
        fixture.store.budgets().configure(LIMIT, EvictionPolicy.S3_FIFO);
        write("new", 1, Entry.NEVER);
        assertThat(fixture.store.keyspaces().total(KeyspaceCounters.Count.EVICTIONS))
                .isBetween(1L, 6L);
        assertThat(fixture.tidy()).isGreaterThan(400);
        assertThat(fixture.store.usedBytes()).isBetween(LIMIT * 95 / 100, LIMIT);
    }

    @Test
    @Tag("unchecked") // red zones would change how blocks are packed
    void residentMemoryStaysNearTheLimitAsValueSizesShift() {
        long limit = 48 << 20;
        fixture.store.budgets().configure(limit, EvictionPolicy.S3_FIFO);
        int key = 0;
        for (int size : new int[] {50, 20_000, 700, 6000}) {
            String value = "v".repeat(size);
            for (long written = 0; written < 3 * limit / 2; written += size + 20, key++) {
                fixture.cache(key, value, Entry.NEVER);
                fixture.use(key % 7 == 0 ? key : -1);
                if (written % (1 << 20) < size + 20) {
                    fixture.tidy();
                    assertThat(fixture.store.residentBytes())
                            .as("at %d bytes", size)
                            .isLessThan(limit * 5 / 4);
                }
            }
        }
    }

    @Test
    void changesOfPolicyAndBudgetKeepTheBooks() {
        fixture.store.budgets().configure(4 * LIMIT, EvictionPolicy.S3_FIFO);
        for (int round = 0; round < 24; round++) {
            fixture.alter("MAXMEMORY " + round % 3 * LIMIT + " EVICTION " + EvictionPolicy.values()[round % 4].label());
            write("r" + round, 10_000, Entry.NEVER);
            fixture.tidy();
            assertThat(fixture.keyspace.usedBytes())
                    .isLessThanOrEqualTo(round % 3 == 0 ? 4 * LIMIT : round % 3 * LIMIT);
        }
        var unused = fixture.locked(() -> fixture.store.flush(fixture.keyspace));
        fixture.tidy();
        assertThat(fixture.store.usedBytes()).isZero();
        assertThat(Stream.of(fixture.store.stripes)
                        .mapToLong(stripe -> stripe.arena.allocator.usedBytes())
                        .sum())
                .isZero();
    }

    private void write(String prefix, int keys, long expiresAt) {
        IntStream.range(0, keys).forEach(key -> fixture.cache(prefix + key, VALUE, expiresAt));
    }

    private double survivors(String prefix, int keys) {
        return IntStream.range(0, keys)
                        .filter(key -> fixture.get(prefix + key) != null)
                        .count()
                / (double) keys;
    }
}
