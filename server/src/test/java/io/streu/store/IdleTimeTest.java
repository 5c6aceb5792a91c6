package io.streu.store;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IdleTimeTest {
    private final StoreFixture fixture = new StoreFixture();

    @AfterEach
    void close() {
        fixture.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"s3-fifo", "allkeys-lru", "noeviction"})
    void itGrowsUntilTheKeyIsReadOrWritten(String policy) {
        fixture.alter("EVICTION " + policy);
        fixture.set("k", "v");
        pass(5000);
        assertThat(idleMillis("k")).isEqualTo(5000);
        pass(1000);
        assertThat(idleMillis("k")).isEqualTo(6000);
        fixture.use("k");
        assertThat(idleMillis("k")).isZero();
        pass(1000);
        fixture.set("k", "w");
        assertThat(idleMillis("k")).isZero();
    }

    @Test
    void lruTellsOldKeysFromNewOnes() {
        fixture.alter("EVICTION allkeys-lru");
        IntStream.range(0, 1000).forEach(i -> fixture.set(i, "v"));
        pass(60_000);
        IntStream.range(500, 1000).forEach(fixture::use);
        pass(1000);
        assertThat(idleMillis(0)).isEqualTo(61_000);
        assertThat(idleMillis(500)).isEqualTo(1000);
    }

    @Test
    void aCopyIsNeverIdleAndStartsAfreshWhenItTakesOver() {
        fixture.set("k", "v");
        setRole(Role.PASSIVE);
        pass(5000);
        assertThat(idleMillis("k")).isZero();
        setRole(Role.ACTIVE);
        pass(1000);
        assertThat(idleMillis("k")).isEqualTo(1000);
    }

    /** With so few keys each new one takes a tick, so the ticks come round many times, even between two rounds. */
    @Test
    void itIsNeverOverstated() {
        List<String> policies = List.of("allkeys-lru", "volatile-lru", "allkeys-lfu", "s3-fifo");
        List<Keyspace> keyspaces = List.of(
                fixture.keyspace, requireNonNull(fixture.store.keyspaces().numbered(1)));
        Map<Integer, Long> usedAtMillis = new HashMap<>();
        SplittableRandom random = new SplittableRandom(1);
        for (int step = 0; step < 20_000; step++) {
            int key = random.nextInt(40);
            switch (random.nextInt(400)) {
                case 0 -> fixture.alter("EVICTION " + policies.get(random.nextInt(policies.size())));
                case 1 -> {
                    fixture.locked(() -> {
                        fixture.store.keyspaces().swap(keyspaces.get(0), keyspaces.get(1));
                        return true;
                    });
                    fixture.keyspace = keyspaces.get(1 - fixture.keyspace.number());
                }
                case 2 -> churn(random.nextInt(1500));
                default -> {
                    if (random.nextBoolean() || !fixture.use(key)) {
                        fixture.set(key, "v");
                    }
                    usedAtMillis.put(key, fixture.nowMillis);
                }
            }
            if (random.nextInt(4) == 0) {
                fixture.tidy();
            }
            fixture.nowMillis += random.nextInt(100);
            if (random.nextInt(10) == 0) {
                usedAtMillis.forEach(
                        (used, millis) -> assertThat(idleMillis(used)).isBetween(0L, fixture.nowMillis - millis));
            }
        }
    }

    private void churn(int keys) {
        for (int i = 0; i < keys; i++) {
            fixture.set("brief", "");
            fixture.delete("brief");
        }
    }

    private void setRole(Role role) {
        fixture.locked(() -> {
            fixture.store.setRoles(IntStream.range(0, fixture.store.shards())
                    .mapToObj(shard -> role)
                    .toArray(Role[]::new));
            return true;
        });
    }

    private void pass(long millis) {
        fixture.tidy();
        fixture.nowMillis += millis;
    }

    private long idleMillis(Object key) {
        return fixture.ask(key, Entry::idleMillis);
    }
}
