package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.type.collection.Members;
import io.streu.type.set.SetType;
import io.streu.type.string.StringType;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CaptureTest {
    private final StoreFixture fixture = new StoreFixture();
    private final Map<String, String> captured = new HashMap<>();
    private final SortedMap<Long, String> byRank = new TreeMap<>();
    private int room = Integer.MAX_VALUE;

    @AfterEach
    void close() {
        fixture.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"swiss", "robinhood", "cuckoo", "perfect", "linked"})
    @Tag("long")
    void eachCaptureIsItsOwnMomentWhateverFollows(String strategy) {
        Model model = new Model(fixture, strategy.hashCode());
        SplittableRandom random = new SplittableRandom(5);
        for (int round = 0; round < 6; round++) {
            IntStream.range(0, 20_000).forEach(i -> model.step(20_000, 10));
            model.checkAll();
            Map<String, String> lasting = contents(entry -> entry.expiresAt() == Entry.NEVER);
            Map<String, String> all = contents(entry -> true);
            Capture capture = start();
            fixture.alter(
                    "STRATEGY " + (round % 2 == 0 ? strategy : "chaining") + " CAPACITY " + random.nextInt(100_000));
            for (int step = 0; !capture.finished().isDone(); step++) {
                room = random.nextInt(40);
                model.step(40_000, round * 18);
                if (round == 4 && step == 2000) {
                    model.flush();
                }
            }
            assertThat(captured.entrySet().containsAll(lasting.entrySet())).isTrue();
            assertThat(all.entrySet().containsAll(captured.entrySet())).isTrue();
        }
        model.checkAll();
    }

    @Test
    void theOrderIsKeptThoughTheKeyspaceLeavesLinked() {
        IntStream.range(0, 3000).forEach(i -> fixture.set("early" + i, ""));
        fixture.alter("STRATEGY linked");
        IntStream.range(0, 9000).forEach(i -> fixture.set(i, ""));
        fixture.tidy();
        List<String> order = fixture.keys();
        room = 0;
        Capture capture = start();
        fixture.alter("STRATEGY swiss");
        IntStream.range(4000, 30_000).forEach(i -> fixture.set(i, "changed"));
        fixture.tidy();
        assertThat(fixture.keyspace.progress()).isZero();

        room = Integer.MAX_VALUE;
        fixture.tidy();
        assertThat(capture.finished()).isDone();
        assertThat(List.copyOf(byRank.values())).isEqualTo(order);
        assertThat(fixture.segments()).allMatch(segment -> !segment.config().isOrdered());
    }

    @Test
    void flushedKeysAreFreedOnlyAfterTheyAreCaptured() {
        IntStream.range(0, 5000)
                .forEach(i -> fixture.change("set", entry -> SetType.add(entry, fixture.bytes("m" + i))));
        room = 0;
        start();
        CompletableFuture<Void> freed = fixture.locked(() -> fixture.store.flush(fixture.keyspace));
        fixture.alter("STRATEGY direct");
        fixture.tidy();
        assertThat(freed).isNotDone();

        room = 1;
        fixture.tidy();
        assertThat(captured).isEqualTo(Map.of("set", "5000 members"));
        room = 1;
        fixture.tidy();
        assertThat(freed).isDone();
    }

    private Map<String, String> contents(Predicate<Entry> wanted) {
        Map<String, String> contents = new HashMap<>();
        fixture.keys()
                .forEach(key -> fixture.change(
                        key, entry -> contents.putAll(wanted.test(entry) ? Map.of(key, describe(entry)) : Map.of())));
        return contents;
    }

    private static String describe(Entry entry) {
        return entry.type() == StringType.INSTANCE
                ? entry.bytes() + "@" + entry.expiresAt()
                : Members.of(entry).size() + " members";
    }

    private Capture start() {
        captured.clear();
        return fixture.locked(() -> Capture.start(fixture.store, () -> new Capture.Sink() {
            @Override
            public void add(Keyspace keyspace, Entry entry, long rank) {
                assertThat(captured.put(entry.key().toString(), describe(entry)))
                        .isNull();
                byRank.put(rank, entry.key().toString());
                room--;
            }

            @Override
            public boolean isFull() {
                return room <= 0;
            }

            @Override
            public void finish() {}
        }));
    }
}
