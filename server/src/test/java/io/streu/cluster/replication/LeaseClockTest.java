package io.streu.cluster.replication;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class LeaseClockTest {
    private long monotonicNanos = Long.MAX_VALUE - 1000;
    private long wallMillis = 1_700_000_000_000L;
    private final LeaseClock clock = new LeaseClock(() -> monotonicNanos, () -> wallMillis);
    private final long startNanos = clock.nanos();

    @Test
    void aSuspensionCountsAsTimeThatHasPassed() {
        pass(1000, 1000);
        pass(0, 60_000);
        pass(1000, 1000);
        assertThat(elapsed()).hasSeconds(62);
    }

    @Test
    void aStepBackIsIgnoredAndHidesNoLaterSuspension() {
        pass(1000, -3_600_000);
        assertThat(elapsed()).hasSeconds(1);
        pass(0, 5000);
        assertThat(elapsed()).hasSeconds(6);
    }

    @Test
    void shortSuspensionsAddUp() {
        for (int count = 0; count < 1000; count++) {
            pass(0, 2);
        }
        assertThat(elapsed()).hasSeconds(2);
    }

    @Test
    void theWallClocksJitterAddsNothing() {
        for (int count = 0; count < 1000; count++) {
            pass(1, count % 2 * 2L);
        }
        assertThat(elapsed()).hasSeconds(1);
    }

    private void pass(long monotonicMillis, long wallStepMillis) {
        monotonicNanos += Duration.ofMillis(monotonicMillis).toNanos();
        wallMillis += wallStepMillis;
        var unused = clock.nanos();
    }

    private Duration elapsed() {
        return Duration.ofNanos(clock.nanos() - startNanos);
    }
}
