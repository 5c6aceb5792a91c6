package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.hash.HashFamily;
import io.streu.table.Directory;
import io.streu.table.ProbeSurvey;
import io.streu.table.Segment;
import io.streu.table.TableConfig;
import io.streu.table.strategy.Strategy;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.FieldSource;

class ConversionTest {
    private static final List<Strategy> HASHING = Stream.of(Strategy.values())
            .filter(strategy -> strategy != Strategy.DIRECT)
            .toList();

    @AutoClose
    private final StoreFixture fixture = new StoreFixture();

    @ParameterizedTest
    @EnumSource
    @Tag("long")
    void agreesWithAModelThroughGrowthAndShrinking(Strategy strategy) {
        fixture.alter("STRATEGY " + strategy);
        Model model = new Model(fixture, strategy.ordinal());
        for (int deletePercent : new int[] {5, 50, 99}) {
            IntStream.range(0, 40_000).forEach(step -> model.step(12_000, deletePercent));
            model.checkAll();
        }
    }

    @ParameterizedTest
    @FieldSource("HASHING")
    @Tag("long")
    void convertsToEveryOtherStrategyUnderWritesAndAnOpenScan(Strategy from) {
        Model model = new Model(fixture, from.ordinal());
        List<String> lasting = IntStream.range(0, 5000)
                .mapToObj(key -> "lasting" + key)
                .sorted()
                .toList();
        lasting.forEach(model::put);
        for (Strategy to : HASHING) {
            fixture.alter("STRATEGY " + from + " HASH default");
            fixture.tidy();
            List<String> seen = new ArrayList<>();
            long cursor = fixture.scan(0, 500, seen);
            fixture.alter("STRATEGY " + to + " HASH " + HashFamily.values()[1 + to.ordinal() % 5].label());
            assertThat(fixture.keyspace.progress()).isLessThan(1);
            while (cursor != 0) {
                IntStream.range(0, 20).forEach(step -> model.step(3000, 30));
                cursor = fixture.scan(cursor, 100, seen);
            }
            model.checkAll();
            assertThat(seen.stream()
                            .filter(key -> key.startsWith("lasting"))
                            .sorted()
                            .toList())
                    .isEqualTo(lasting);
            assertThat(fixture.segments()).allMatch(segment -> segment.config().equals(fixture.keyspace.config()));
        }
    }

    @Test
    void changesMayInterruptEachOther() {
        Model model = new Model(fixture, 1);
        SplittableRandom random = new SplittableRandom(1);
        for (int change = 0; change < 300; change++) {
            Strategy strategy = HASHING.get(random.nextInt(HASHING.size()));
            double load = random.nextBoolean() ? strategy.maxLoad(2) : TableConfig.MIN_LOAD_FACTOR;
            fixture.alter("STRATEGY " + strategy + " LOADFACTOR " + load + " CAPACITY "
                    + random.nextInt(1 << random.nextInt(17)));
            IntStream.range(0, 200).forEach(step -> model.step(20_000, 20));
            if (change % 100 == 50) {
                model.flush();
            }
        }
        model.checkAll();
        assertThat(fixture.keyspace.progress()).isEqualTo(1);
        assertThat(fixture.store.usedBytes()).isEqualTo(fixture.keyspace.usedBytes());
    }

    @ParameterizedTest
    @CsvSource({
        "swiss, 0.99",
        "linear, 0.1",
        "chaining, 8",
        "coalesced, 1",
        "cuckoo, 0.5",
        "cuckoo CHOICES 3, 0.91",
        "cuckoo CHOICES 4, 0.97",
        "perfect, 1"
    })
    void tablesFillToTheirLoadFactorAndNoFurther(String strategy, double limit) {
        fixture.alter("STRATEGY " + strategy + " LOADFACTOR " + limit);
        double fullest = 0;
        for (int key = 0; key < 20_000; key++) {
            fixture.set(key, "v");
            for (Segment segment : key % 5 == 0 ? fixture.segments() : List.<Segment>of()) {
                fullest = Math.max(
                        fullest,
                        segment.table().buckets() < 256
                                ? 0
                                : (double) segment.table().size()
                                        / segment.table().buckets());
            }
        }
        assertThat(fullest).isBetween(limit * 0.98, limit);
    }

    @Test
    void aCapacityIsRoomThatNeedsNoRebuildAndCanBeGivenBack() {
        fixture.alter("CAPACITY 100000");
        assertThat(fixture.tidy()).isGreaterThan(50);
        long rebuilds = KeyspaceUsage.of(fixture.keyspace, fixture.access).rebuilds;
        IntStream.range(0, 100_000).forEach(key -> fixture.set(key, "v"));
        IntStream.range(1000, 100_000).forEach(fixture::delete);
        assertThat(KeyspaceUsage.of(fixture.keyspace, fixture.access).rebuilds).isEqualTo(rebuilds);
        fixture.alter("CAPACITY 10");
        fixture.tidy();
        assertThat(ProbeSurvey.of(fixture.segments()).capacity).isBetween(1000L, 3000L);
        assertThat(fixture.keys()).hasSize(1000);
    }

    @ParameterizedTest
    @EnumSource
    void endlessChurnLengthensNoSearchAndTakesNoMemory(Strategy strategy) {
        fixture.alter("STRATEGY " + strategy);
        for (int key = 0; key < 100_000; key++) {
            fixture.set(key, "v");
            fixture.delete(Math.max(0, key - 1000));
        }
        assertThat(ProbeSurvey.of(fixture.segments()).misses.mean()).isLessThan(10);
        assertThat(fixture.store.usedBytes()).isLessThan(150_000);
    }

    @ParameterizedTest
    @EnumSource(
            names = {"CUCKOO", "PERFECT", "DIRECT"},
            mode = EnumSource.Mode.EXCLUDE)
    @Tag("long")
    void aWeakFunctionOnItsWorstKeysIsOnlySlow(Strategy strategy) {
        Map<String, IntFunction<String>> worst = Map.of(
                "sum", key -> Integer.toBinaryString(key | 1 << 12) + Integer.toBinaryString(key ^ ((1 << 13) - 1)),
                "division", key -> Long.toString(key * 2048L * 2053));
        worst.forEach((hash, names) -> {
            fixture.alter("STRATEGY " + strategy + " HASH " + hash);
            IntStream.range(0, 4000).forEach(key -> fixture.set(names.apply(key), "v"));
            assertThat(ProbeSurvey.of(fixture.segments()).hits.longest()).isBetween(30, Directory.SEGMENT_SLOTS);
            assertThat(fixture.store.usedBytes()).isLessThan(400_000);
            assertThat(IntStream.range(0, 4000).allMatch(key -> fixture.delete(names.apply(key))))
                    .isTrue();
        });
    }

    @Test
    void linkedKeepsTheOrderOfInsertionThroughRebuilds() {
        IntStream.range(0, 5000).forEach(key -> fixture.set("old" + key, "v"));
        fixture.alter("STRATEGY linked");
        Set<String> order = new LinkedHashSet<>();
        SplittableRandom random = new SplittableRandom(1);
        for (int step = 0; step < 80_000; step++) {
            String key = Integer.toString(random.nextInt(20_000));
            if (step > 30_000 && random.nextInt(10) > 0) {
                assertThat(fixture.delete(key)).isEqualTo(order.remove(key));
            } else {
                fixture.set(key, "v".repeat(random.nextInt(30)));
                order.add(key);
            }
        }
        fixture.alter("HASH tabulation LOADFACTOR 4");
        fixture.tidy();
        assertThat(fixture.keys().subList(5000, (int) fixture.size())).isEqualTo(List.copyOf(order));
    }

    @Test
    void directTakesMemoryForThePagesInUseAlone() {
        fixture.alter("STRATEGY direct UNIVERSE " + TableConfig.MAX_UNIVERSE);
        List<String> keys = LongStream.of(0, 1, 1023, 1024, 1 << 29, TableConfig.MAX_UNIVERSE - 1)
                .mapToObj(Long::toString)
                .toList();
        keys.forEach(key -> fixture.set(key, key));
        assertThat(keys).allMatch(key -> fixture.get(key).equals(key));
        assertThat(fixture.store.usedBytes()).isLessThan(40_000);
        List<String> seen = new ArrayList<>();
        for (long cursor = fixture.scan(0, 1, seen); cursor != 0; ) {
            cursor = fixture.scan(cursor, 1, seen);
        }
        assertThat(seen).containsExactlyInAnyOrderElementsOf(keys);
    }
}
