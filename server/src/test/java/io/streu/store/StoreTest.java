package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.table.Directory;
import io.streu.type.string.StringType;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StoreTest {
    private static final int MB = 1 << 20;

    @AutoClose
    private final StoreFixture fixture = new StoreFixture();

    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    @Tag("long")
    void agreesWithAModelThroughGrowthShrinkingAndExpiry(long seed) {
        Model model = new Model(fixture, seed);
        List<Integer> segments = new ArrayList<>();
        for (int deletePercent : new int[] {5, 50, 99, 10}) {
            for (int step = 0; step < 120_000; step++) {
                model.step(30_000, deletePercent);
            }
            model.checkAll();
            segments.add(fixture.segments().size());
        }
        assertThat(segments.get(2)).isLessThan(segments.get(0) / 2).isLessThan(segments.get(3) / 2);
    }

    @Test
    void noSegmentOutgrowsItsBound() {
        fill(100_000, "v");
        assertThat(fixture.segments()).allMatch(segment -> segment.table().slots() <= Directory.SEGMENT_SLOTS);
    }

    @Test
    void theSegmentsOfALargeTableDoNotAllSplitAtOnce() {
        int busiest = 0;
        for (int first = 0; first < 500_000; first += 5000) {
            int before = fixture.segments().size();
            IntStream.range(first, first + 5000).forEach(key -> fixture.set(key, "v"));
            busiest = first < 300_000 ? 0 : Math.max(busiest, fixture.segments().size() - before);
        }
        assertThat(busiest).as("of 256 splits, which would peak at 47").isBetween(10, 25);
    }

    @Test
    void keysWithOneHashAreAllKept() {
        try (StoreFixture colliding = new StoreFixture(key -> 42)) {
            IntStream.range(0, 2500).forEach(key -> colliding.set(key, "v" + key));
            IntStream.range(0, 2500)
                    .forEach(key -> assertThat(colliding.get(key)).isEqualTo("v" + key));
            assertThat(colliding.store.usedBytes()).isLessThan(MB);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void scanReturnsEachLastingKeyOnceAcrossAResize(boolean growing) {
        int all = 60_000;
        fill(growing ? 1000 : all, "v");
        List<String> seen = new ArrayList<>();
        int changed = 1000;
        long cursor = 0;
        do {
            cursor = fixture.scan(cursor, growing ? 20 : 300, seen);
            assertThat(cursor).isBetween(0L, 1L << 53);
            for (int end = Math.min(all, changed + 2000); changed < end; changed++) {
                if (growing) {
                    fixture.set(changed, "v");
                } else {
                    fixture.delete(changed);
                }
            }
        } while (cursor != 0);
        assertThat(changed).isEqualTo(all);
        assertThat(seen.stream()
                        .map(Integer::valueOf)
                        .filter(key -> key < 1000)
                        .sorted()
                        .toList())
                .isEqualTo(IntStream.range(0, 1000).boxed().toList());
    }

    @Test
    void aKeyLivesThroughItsLastMillisecond() {
        fixture.set("k", "v", fixture.nowMillis + 10);
        fixture.nowMillis += 10;
        assertThat(fixture.get("k")).isEqualTo("v");
        fixture.nowMillis++;
        assertThat(fixture.keys()).isEmpty();
        assertThat(fixture.get("k")).isNull();
    }

    @Test
    void theFewKeysThatAreDueGoUntouchedWithinHalfASecond() {
        IntStream.range(0, 100_000)
                .forEach(key -> fixture.set(key, "v", fixture.nowMillis + (key % 100 == 0 ? 1 : 1_000_000)));
        fixture.tidy();
        long before = fixture.store.usedBytes();
        fixture.nowMillis += 500;
        fixture.tidy();
        assertThat(fixture.size()).isEqualTo(99_000);
        assertThat(fixture.store.keyspaces().total(KeyspaceCounters.Count.EXPIRIES))
                .isEqualTo(1000);
        assertThat(fixture.store.usedBytes()).isLessThan(before - 1000 * 12);
    }

    @Test
    void scatteredSurvivorsDoNotPinMemory() {
        fill(400_000, "v".repeat(100));
        assertThat(fixture.store.residentBytes()).isGreaterThan(40 * MB);
        IntStream.range(0, 400_000).filter(key -> key % 50 != 0).forEach(fixture::delete);
        fixture.tidy();
        assertThat(fixture.store.residentBytes()).isLessThan(7 * MB);
        IntStream.range(0, 8000)
                .forEach(key -> assertThat(fixture.get(50 * key)).hasSize(100));
    }

    @Test
    void aFlushIsImmediateAndFreesInSmallSteps() {
        fill(200_000, "v".repeat(100));
        CompletableFuture<Void> freed = fixture.locked(() -> fixture.store.flush(fixture.keyspace));
        assertThat(fixture.store.usedBytes()).isZero();
        assertThat(fixture.get(1)).isNull();
        fixture.set(1, "new");
        assertThat(freed).isNotDone();
        assertThat(fixture.tidy()).isGreaterThan(200_000 / Directory.SEGMENT_SLOTS);
        assertThat(freed).isDone();
        assertThat(fixture.get(1)).isEqualTo("new");
        assertThat(fixture.store.residentBytes()).isLessThan(5 * MB);
    }

    @Test
    void listenersHearOfEveryKindOfChange() {
        List<String> heard = new ArrayList<>();
        fixture.store.addListener(new ChangeListener() {
            @Override
            public void before(Entry entry, Change change) {
                heard.add(change + " " + entry.key() + " " + entry.length());
            }

            @Override
            public void after(Entry entry, Change change) {
                heard.add(heard.removeLast() + " to " + entry.length());
            }

            @Override
            public void beforeFlush(Keyspace keyspace) {
                heard.add("flush " + keyspace.size());
            }

            @Override
            public void afterFlush(Keyspace keyspace) {
                heard.add(heard.removeLast() + " to " + keyspace.size());
            }
        });
        fixture.set("a", "1");
        fixture.change("a", entry -> StringType.setRange(entry, 1, fixture.bytes("23")));
        fixture.change("a", entry -> entry.expireAt(fixture.nowMillis));
        fixture.nowMillis++;
        fixture.tidy();
        fixture.set("b", "1");
        fixture.delete("b");
        fixture.set("c", "1");
        assertThat(fixture.locked(() -> fixture.store.flush(fixture.keyspace))).isNotDone();
        assertThat(heard)
                .containsExactly(
                        "WRITTEN a 0 to 1",
                        "MODIFIED a 1 to 3",
                        "EXPIRY_CHANGED a 3 to 3",
                        "EXPIRED a 3 to 0",
                        "WRITTEN b 0 to 1",
                        "DELETED b 1 to 0",
                        "WRITTEN c 0 to 1",
                        "flush 1 to 0");
    }

    private void fill(int keys, String value) {
        IntStream.range(0, keys).forEach(key -> fixture.set(key, value));
    }
}
