package io.streu.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.streu.hash.HashFamily;
import io.streu.table.strategy.PerfectTable;
import io.streu.table.strategy.Strategy;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class TheoryTest {
    private static final int BUCKETS = 1 << 17;

    @AutoClose
    private final Bare bare = new Bare();

    static Stream<Object[]> strategiesAtTwoLoads() {
        return Stream.of(Strategy.values())
                .filter(strategy -> !EnumSet.of(Strategy.SWISS, Strategy.CUCKOO, Strategy.DIRECT)
                        .contains(strategy))
                .flatMap(strategy -> Stream.of(new Object[] {strategy, 0.5}, new Object[] {strategy, 0.8}));
    }

    @ParameterizedTest
    @MethodSource("strategiesAtTwoLoads")
    @Tag("long")
    void probesAreWithinFivePercentOfTheFormulas(Strategy strategy, double load) {
        Probes hits = new Probes();
        Probes misses = new Probes();
        int keys = (int) (BUCKETS * load);
        for (String prefix : List.of("a", "b")) {
            bare.build(strategy, BUCKETS, Bare.draws(HashFamily.DEFAULT, 1));
            assertThat(IntStream.range(0, keys).allMatch(key -> bare.insert(prefix + key)))
                    .isTrue();
            for (int key = 0; key < keys; key++) {
                hits.measure(
                        bare.table,
                        bare.key(prefix + key),
                        strategy.theory().hit().probes(load, 2));
                misses.measure(
                        bare.table,
                        bare.key(prefix + ~key),
                        strategy.theory().miss().probes(load, 2));
            }
        }
        assertThat(hits.mean()).isCloseTo(hits.expected(), withinPercentage(5));
        assertThat(misses.mean()).isCloseTo(misses.expected(), withinPercentage(5));
        if (bare.table instanceof PerfectTable perfect) {
            assertThat(Math.max(hits.longest(), misses.longest())).isEqualTo(2);
            assertThat(perfect.secondLevelSlots()).isLessThan(2 * keys);
        }
    }

    @ParameterizedTest
    @CsvSource({"CHAINING, 1.4, 0.8", "COALESCED, 1.568, 1.588", "LINEAR, 3, 13", "DOUBLE, 2.012, 5"})
    void theFormulasAtLoadFourFifths(Strategy strategy, double hit, double miss) {
        assertThat(strategy.theory().hit().probes(0.8, 2)).isCloseTo(hit, withinPercentage(0.1));
        assertThat(strategy.theory().miss().probes(0.8, 2)).isCloseTo(miss, withinPercentage(0.1));
    }

    @Test
    void robinHoodHasLinearsMeanWithAShorterTail() {
        Map<Strategy, Probes> probes = Map.of(Strategy.LINEAR, new Probes(), Strategy.ROBINHOOD, new Probes());
        probes.forEach((strategy, hits) -> {
            bare.build(strategy, 10_000, Bare.draws(HashFamily.DEFAULT, 1));
            IntStream.range(0, 9000).forEach(bare::insert);
            IntStream.range(0, 9000).forEach(key -> hits.measure(bare.table, bare.key(key), 0));
        });
        assertThat(probes.get(Strategy.ROBINHOOD).total())
                .isEqualTo(probes.get(Strategy.LINEAR).total());
        assertThat(probes.get(Strategy.ROBINHOOD).longest())
                .isLessThan(probes.get(Strategy.LINEAR).longest() / 4);
    }

    /** The median of nine draws, since the fills are thresholds that one small table may miss by a little. */
    @ParameterizedTest
    @CsvSource({"2, 0.5", "3, 0.91", "4, 0.97", "5, 0.99", "8, 0.99"})
    void cuckooFillsToItsThreshold(int choices, double fill) {
        double[] fills = LongStream.range(0, 9)
                .mapToDouble(seed -> {
                    bare.build(Strategy.CUCKOO, 8192, Bare.draws(HashFamily.DEFAULT, seed), choices);
                    return (double) IntStream.range(0, 8192)
                                    .takeWhile(key -> bare.insert(seed + ":" + key))
                                    .count()
                            / bare.table.slots();
                })
                .sorted()
                .toArray();
        assertThat(fills[4]).isBetween(fill, fill + 0.06);
        assertThat(Strategy.CUCKOO.maxLoad(choices)).isEqualTo(fill);
    }
}
