package io.streu.command.stats;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StatisticsTest {
    @Test
    void theRateAfterARestDoesNotDependOnWhenItsSamplesWereTaken() {
        Statistics statistics = new Statistics();
        Statistics.Lane lane = statistics.newLane();
        IntStream.range(0, 20).forEach(i -> statistics.sample(0));
        assertThat(statistics.isAtRest()).isTrue();
        lane.add(Statistics.Count.COMMANDS, 1500);
        statistics.sample(0);
        assertThat(statistics.isAtRest()).isFalse();
        assertThat(statistics.commandsPerSecond()).isEqualTo(1000);
    }
}
