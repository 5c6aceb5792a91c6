package io.streu.table;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.hash.HashFamily;
import io.streu.hash.Key;
import io.streu.memory.Memory;
import io.streu.table.strategy.Strategy;
import io.streu.table.strategy.Table;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What every strategy must do. A subclass names one, and adds the invariants that make it that strategy. */
abstract class StrategyContract {
    static final int BUCKETS = 64;

    @AutoClose
    final Bare bare = new Bare();

    final Strategy strategy;
    final Set<String> model = new LinkedHashSet<>();

    StrategyContract(Strategy strategy) {
        this.strategy = strategy;
    }

    abstract void checkInvariants();

    @ParameterizedTest
    @EnumSource
    @Tag("long")
    void agreesWithASetUpToTheBrim(HashFamily family) {
        bare.build(strategy, BUCKETS, Bare.draws(family, 1), 2 + family.ordinal() % 7);
        SplittableRandom random = new SplittableRandom(family.ordinal());
        int inserts = 0;
        for (int step = 0; step < 1500; step++) {
            String key = Integer.toString(random.nextInt(strategy == Strategy.DIRECT ? BUCKETS : 2 * BUCKETS));
            boolean filling = step / 500 != 1;
            assertThat(bare.find(key) != Table.ABSENT).isEqualTo(model.contains(key));
            if (model.contains(key) && (!filling || random.nextInt(4) == 0)) {
                bare.remove(key);
                model.remove(key);
            } else if (model.contains(key)) {
                bare.table.set(bare.find(key), bare.record(key));
            } else if (filling && bare.insert(key)) {
                model.add(key);
                inserts++;
            } else if (filling && !strategy.redraws()) {
                assertThat(model.size()).as("keys when one was refused").isGreaterThanOrEqualTo(BUCKETS);
            }
            checkContent();
            checkInvariants();
        }
        assertThat(inserts).isPositive();
    }

    @Test
    void guessesRightForMostKeys() {
        bare.build(strategy, 1024, Bare.draws(HashFamily.DEFAULT, 1));
        IntStream.range(0, 400).forEach(key -> assertThat(bare.insert(key)).isTrue());
        assertThat(IntStream.range(0, 400)
                        .filter(key -> bare.table.guess(bare.key(key)) == bare.table.get(bare.find(key))))
                .hasSizeGreaterThan(380);
    }

    /** A thread without the lock may look at a table whose block has been freed and reused. */
    @Test
    void guessingSurvivesAnyContent() {
        bare.build(strategy, BUCKETS, Bare.draws(HashFamily.DEFAULT, 1));
        SplittableRandom random = new SplittableRandom(1);
        for (int key = 0; key < 2000; key++) {
            for (int at = 0; at + Long.BYTES <= bare.table.bytes(); at += Long.BYTES) {
                Memory.putLong(bare.table.addressOf(at), random.nextLong());
            }
            Key wanted = bare.key(key);
            assertThat(bare.table.guess(wanted)).isEqualTo(bare.table.guess(wanted));
        }
    }

    private void checkContent() {
        assertThat(bare.table.size()).isEqualTo(model.size());
        assertThat(new HashSet<>(bare.keys())).isEqualTo(model);
        assertThat(model).allMatch(key -> bare.keyAt(bare.find(key)).equals(key));
        assertThat(IntStream.range(0, bare.table.slots())
                        .filter(bare.table::isTombstone)
                        .count())
                .isEqualTo(bare.table.tombstones());
    }
}
