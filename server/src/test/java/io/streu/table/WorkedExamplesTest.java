package io.streu.table;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.hash.CarterWegman;
import io.streu.hash.Draws;
import io.streu.hash.HashFamily;
import io.streu.hash.HashFunction;
import io.streu.table.strategy.PerfectTable;
import io.streu.table.strategy.Strategy;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Examples as a textbook works them by hand. {@code _} is an empty slot. */
class WorkedExamplesTest {
    private static final String KEYS = "76 12 109 43 22 18 55 81 91 27 13 16 39";
    private static final Draws DIVISION = Bare.draws(HashFamily.DIVISION, 1);

    @AutoClose
    private final Bare bare = new Bare();

    @ParameterizedTest
    @CsvSource({
        "LINEAR, 16, " + KEYS + ", 27 81 18 13 16 _ 22 55 39 _ _ 43 76 12 109 91",
        "QUADRATIC, 16, " + KEYS + ", 13 81 18 16 _ 91 22 55 39 _ 27 43 76 12 109 _",
        "DOUBLE, 17, 75 12 109 43 22 18 55 81 92 27 13 16 39, 16 18 _ 55 109 22 _ 75 _ 43 27 39 12 81 _ 13 92"
    })
    void openAddressing(Strategy strategy, int slots, String keys, String picture) {
        bare.build(strategy, slots, DIVISION);
        bare.insertAll(keys);
        assertThat(bare.picture()).isEqualTo(picture);
    }

    @ParameterizedTest
    @CsvSource({"8, 3 4 6 1 5 2 0 7", "7, 3 2 0 1 5 6 4"})
    void quadraticProbesReachEverySlot(int slots, String probes) {
        bare.build(Strategy.QUADRATIC, slots, DIVISION);
        IntStream.range(0, slots).forEach(bare::insert);
        assertThat(bare.trail(slots + 3)).map(String::valueOf).containsExactly(probes.split(" ", -1));
    }

    @Test
    void linearDeletionShiftsBack() {
        bare.build(Strategy.LINEAR, 13, draw -> key -> key.at(key.length() - 1) - 'a');
        bare.insertAll("axe chop clip cube dice fell hack hash lop slash");
        assertThat(bare.picture()).isEqualTo("_ _ chop clip axe cube dice hash lop slash hack fell _");
        bare.remove("clip");
        assertThat(bare.picture()).isEqualTo("_ _ chop lop axe cube dice hash slash _ hack fell _");
    }

    @Test
    void cuckooMeetsACycleAndLosesNothing() {
        String keys = "20 50 53 75 100 67 105 3 36 39";
        String picture = "_ 100 _ 36 _ _ 50 _ _ 75 _" + " 3 20 _ 39 53 _ 67 _ _ 105 _";
        List<HashFunction> functions = List.of(DIVISION.apply(0), key -> key.toLong(0) / 11);
        bare.build(Strategy.CUCKOO, 22, functions::get);
        bare.insertAll(keys);
        assertThat(bare.picture()).isEqualTo(picture);
        assertThat(bare.insert(6)).isFalse();
        assertThat(bare.picture()).isEqualTo(picture);

        Rebuilder rebuilder = bare.rebuilder();
        Layout layout =
                new Layout(TableConfig.of(Strategy.CUCKOO, HashFamily.CARTER_WEGMAN), 1, new SplittableRandom(1));
        rebuilder.gather(new Segment(0, 0, layout, 22, bare.table, Long.MAX_VALUE));
        bare.table = rebuilder.build(bare.account, layout, 0, 0, 1, 1).table();
        bare.insertAll("6");
        assertThat((keys + " 6").split(" ", -1))
                .allMatch(key -> bare.keyAt(bare.find(key)).equals(key));
    }

    @Test
    void perfectRejectsAFunctionThatCollides() {
        List<HashFunction> given =
                List.of(CarterWegman.of(3, 2, 151), CarterWegman.of(14, 1, 151), CarterWegman.of(2, 13, 151));
        Draws later = Bare.draws(HashFamily.CARTER_WEGMAN, 1);
        bare.build(Strategy.PERFECT, 13, draw -> draw < given.size() ? given.get(draw) : later.apply(draw));
        bare.insertAll(KEYS);
        PerfectTable table = (PerfectTable) bare.table;
        assertThat(KEYS.split(" ", -1))
                .extracting(key -> bare.trail(key).getFirst())
                .containsExactly(1, 12, 1, 1, 3, 4, 3, 3, 7, 5, 2, 11, 2);
        assertThat(table.secondLevelSlots()).isEqualTo(27);
        assertThat(Stream.of(76, 109, 43).map(key -> given.get(1).bucket(bare.key(key), 9)))
                .containsExactly(8, 8, 6);
        assertThat(Stream.of(76, 109, 43).map(key -> bare.find(key) - table.rowStart(1)))
                .containsExactly(5, 8, 0);
    }

    @ParameterizedTest
    @EnumSource
    void linkedKeepsTheOrderUnderAnyFunction(HashFamily family) {
        bare.build(Strategy.LINKED, 8, Bare.draws(family, 1));
        bare.insertAll("12 41 73 82 64");
        assertThat(bare.keys()).containsExactly("12", "41", "73", "82", "64");
    }
}
