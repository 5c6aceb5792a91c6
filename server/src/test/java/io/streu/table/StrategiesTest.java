package io.streu.table;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.table.strategy.PerfectTable;
import io.streu.table.strategy.Strategy;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;

class StrategiesTest {
    @Test
    void everyStrategyInheritsTheContract() {
        assertThat(Stream.of(getClass().getDeclaredClasses())
                        .map(type -> type.getSimpleName().toUpperCase(Locale.ROOT)))
                .containsExactlyInAnyOrderElementsOf(Stream.of(Strategy.values())
                        .map(strategy -> strategy + "CASE")
                        .toList());
    }

    @Nested
    class SwissCase extends StrategyContract {
        SwissCase() {
            super(Strategy.SWISS);
        }

        @Override
        void checkInvariants() {
            assertThat(model).allMatch(key -> bare.trail(key).getLast() == bare.find(key) / 8);
        }
    }

    @Nested
    class ChainingCase extends StrategyContract {
        ChainingCase() {
            super(Strategy.CHAINING);
        }

        /** Chains never merge: each node on the way to a key is reached by the same way. */
        @Override
        void checkInvariants() {
            for (String key : model) {
                List<Integer> trail = bare.trail(key);
                assertThat(bare.trail(bare.keyAt(trail.getFirst()))).hasSize(1);
            }
        }
    }

    @Nested
    class CoalescedCase extends StrategyContract {
        CoalescedCase() {
            super(Strategy.COALESCED);
        }

        /** No link leads to an empty slot, or to a key that is at home. */
        @Override
        void checkInvariants() {
            Set<Integer> linkedTo = model.stream()
                    .flatMap(key -> bare.trail(key).stream().skip(1))
                    .collect(Collectors.toSet());
            assertThat(linkedTo)
                    .allMatch(slot -> bare.table.get(slot) != 0
                            && bare.trail(bare.keyAt(slot)).size() > 1);
        }
    }

    @Nested
    class LinearCase extends StrategyContract {
        LinearCase() {
            super(Strategy.LINEAR);
        }

        @Override
        void checkInvariants() {
            assertThat(bare.table.tombstones()).isZero();
            assertThat(model)
                    .allMatch(key ->
                            (bare.trail(key).getFirst() + bare.trail(key).size() - 1) % BUCKETS == bare.find(key));
        }
    }

    @Nested
    class RobinHoodCase extends StrategyContract {
        RobinHoodCase() {
            super(Strategy.ROBINHOOD);
        }

        /** A key is at most one step farther from home than the key before it. */
        @Override
        void checkInvariants() {
            for (String key : model) {
                String before = bare.keyAt(Math.floorMod(bare.find(key) - 1, BUCKETS));
                assertThat(bare.trail(key).size())
                        .isLessThanOrEqualTo(
                                before.equals("_") ? 1 : bare.trail(before).size() + 1);
            }
        }
    }

    @Nested
    class QuadraticCase extends StrategyContract {
        QuadraticCase() {
            super(Strategy.QUADRATIC);
        }

        @Override
        void checkInvariants() {
            for (String key : model) {
                int i = bare.trail(key).size() - 1;
                assertThat(bare.find(key)).isEqualTo((bare.trail(key).getFirst() + i * (i + 1) / 2) % BUCKETS);
            }
        }
    }

    @Nested
    class DoubleCase extends StrategyContract {
        DoubleCase() {
            super(Strategy.DOUBLE);
        }

        @Override
        void checkInvariants() {
            assertThat(bare.table.slots()).isEqualTo(67);
            assertThat(bare.trail("absent")).doesNotHaveDuplicates();
        }
    }

    @Nested
    class CuckooCase extends StrategyContract {
        CuckooCase() {
            super(Strategy.CUCKOO);
        }

        /** A search reads one slot of each table, in turn. */
        @Override
        void checkInvariants() {
            int width = bare.table.slots() / bare.trail("absent").size();
            assertThat(model)
                    .allMatch(key -> bare.find(key) / width == bare.trail(key).size() - 1);
        }
    }

    @Nested
    class PerfectCase extends StrategyContract {
        PerfectCase() {
            super(Strategy.PERFECT);
        }

        @Override
        void checkInvariants() {
            assertThat(model).allMatch(key -> bare.trail(key).size() == 2);
            Map<Integer, Long> buckets = model.stream()
                    .collect(Collectors.groupingBy(key -> bare.trail(key).getFirst(), Collectors.counting()));
            assertThat((long) ((PerfectTable) bare.table).secondLevelSlots())
                    .isBetween(buckets.values().stream().mapToLong(b -> b * b).sum(), 4L * BUCKETS);
        }
    }

    @Nested
    class LinkedCase extends StrategyContract {
        LinkedCase() {
            super(Strategy.LINKED);
        }

        @Override
        void checkInvariants() {
            assertThat(bare.keys()).isEqualTo(List.copyOf(model));
        }
    }

    @Nested
    class DirectCase extends StrategyContract {
        DirectCase() {
            super(Strategy.DIRECT);
        }

        @Override
        void checkInvariants() {
            assertThat(model).allMatch(key -> bare.trail(key).equals(List.of(Integer.valueOf(key))));
        }
    }
}
