package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.store.maintenance.TicklessTimer;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** How long maintenance says that it may sleep. */
class DeadlineTest {
    private final StoreFixture fixture = new StoreFixture();

    @AfterEach
    void close() {
        fixture.close();
    }

    @Test
    void itSleepsUntilTheFirstKeyHasExpired() {
        assertThat(fixture.idleMillis()).isEqualTo(TicklessTimer.FOREVER);
        fixture.set("late", "v", fixture.nowMillis + 9000);
        fixture.set("early", "v", fixture.nowMillis + 1000);
        assertThat(fixture.idleMillis()).isEqualTo(1001);
        fixture.nowMillis += 1001;
        assertThat(fixture.idleMillis()).isEqualTo(8000);
        fixture.nowMillis += 8000;
        assertThat(fixture.idleMillis()).isEqualTo(TicklessTimer.FOREVER);
        assertThat(fixture.size()).isZero();
    }

    @Test
    void itNeverSleepsPastADeadlineWhileKeysChangeInTheMiddleOfAPass() {
        SplittableRandom random = new SplittableRandom(1);
        Map<Integer, Long> expiries = new HashMap<>();
        for (int round = 0; round < 100; round++) {
            for (int i = 0; i < 150; i++) {
                int key = random.nextInt(100_000);
                expiries.put(key, fixture.nowMillis + 1 + random.nextLong(1_000_000));
                fixture.set(key, "v", expiries.get(key));
                fixture.step();
            }
            long idleMillis = fixture.idleMillis();
            expiries.values().removeIf(expiresAt -> expiresAt < fixture.nowMillis);
            assertThat(fixture.size()).isEqualTo(expiries.size());
            assertThat(fixture.nowMillis + idleMillis).isLessThanOrEqualTo(Collections.min(expiries.values()) + 1);
            fixture.nowMillis += 500 + random.nextInt(2000);
        }
    }

    @Test
    void aCopyThatTakesOverExpiresWhatCameDueMeanwhile() {
        fixture.set("k", "v", fixture.nowMillis + 1000);
        setRole(Role.PASSIVE);
        fixture.nowMillis += 2000;
        assertThat(fixture.idleMillis()).isEqualTo(TicklessTimer.FOREVER);
        setRole(Role.ACTIVE);
        fixture.nowMillis += 2000;
        fixture.tidy();
        assertThat(fixture.store.keyspaces().total(KeyspaceCounters.Count.EXPIRIES))
                .isEqualTo(1);
    }

    private void setRole(Role role) {
        fixture.locked(() -> {
            fixture.store.setRoles(new Role[] {role, role});
            return true;
        });
    }
}
