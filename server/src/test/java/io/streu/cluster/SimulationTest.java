package io.streu.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Logger;
import io.streu.testing.Servers;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;

/** {@code -Dschedules=N} runs more. */
@Tag("unchecked") // a shadow for each of its thousands of stores would be slow
class SimulationTest {
    private static final Logger OURS = (Logger) LoggerFactory.getLogger("io.streu.cluster");

    @BeforeAll
    static void silence() {
        OURS.setLevel(ch.qos.logback.classic.Level.OFF);
    }

    @AfterAll
    static void speak() {
        OURS.setLevel(null);
    }

    @Test
    @Timeout(value = 2, unit = TimeUnit.HOURS)
    void noScheduleHasTwoOwnersOrAStaleRead() throws Exception {
        int schedules = Integer.getInteger("schedules", 2000);
        LongAdder acknowledged = new LongAdder();
        LongAdder inheritances = new LongAdder();
        Servers.inParallel(2, half -> {
            for (int seed = half; seed < schedules; seed += 2) {
                SimulatedClients clients = run(seed, Simulation.Fault.NONE);
                acknowledged.add(clients.acknowledged);
                inheritances.add(clients.inheritances);
            }
        });
        assertThat(acknowledged.sum() / schedules).as("replies in a schedule").isGreaterThan(500);
        assertThat(inheritances.sum() / schedules)
                .as("failovers to a replica in a schedule")
                .isPositive();
    }

    @ParameterizedTest
    @CsvSource({
        "OUTLIVES_ITS_LEASE, two owners",
        "HAS_A_WILD_CLOCK, two owners",
        "SERVES_WHILE_PAUSED, stale read|differ",
        "KEEPS_THE_CLEAN_MARK, stale read",
        "ACKNOWLEDGES_EARLY, stale read",
        "FORGETS_DOUBTS, stale read|differ"
    })
    void aPlantedFaultIsCaught(Simulation.Fault fault, String symptom) {
        assertThatThrownBy(() -> IntStream.range(0, 2000).forEach(seed -> run(seed, fault)))
                .rootCause()
                .hasMessageFindingMatch(symptom);
    }

    @Test
    void aNodeThatCanOnlySendGivesWayToItsReplicas() throws IOException {
        try (Simulation simulation = new Simulation(1, Simulation.Fault.NONE)) {
            ClusterMap map = simulation.deafen();
            assertThat(map.member("1").orElseThrow().isDown()).isTrue();
            assertThat(map.losses()).isZero();
        }
    }

    private static SimulatedClients run(int seed, Simulation.Fault fault) {
        try (Simulation simulation = new Simulation(seed, fault)) {
            simulation.run();
            return simulation.clients;
        } catch (IOException | RuntimeException | AssertionError e) {
            throw new AssertionError("seed " + seed, e);
        }
    }
}
