package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.memory.OutOfRoomException;
import io.streu.persistence.effect.StagedValue;
import io.streu.persistence.effect.ValueStream;
import io.streu.persistence.rdb.SlicedValue;
import io.streu.testing.Text;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.collection.Puts;
import io.streu.type.hash.HashType;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Work on a large hash that is written to, renamed, expired, deleted or compacted between its slices. */
class SlicesTest {
    private static final int FIELDS = 12_000;

    @AutoClose
    private final StoreFixture fixture = new StoreFixture();

    private final SplittableRandom random = new SplittableRandom(1);
    private final Map<String, String> model = new HashMap<>();
    private final Text name = new Text();
    private int key;

    @BeforeEach
    void fill() {
        IntStream.range(0, FIELDS).forEach(field -> put(List.of("f" + field)));
    }

    /** There are more of them than a table has marks for, and every third is given up half-way. */
    @Test
    void overlappingExportsEachGiveTheirOwnMoment() throws IOException {
        record Open(SlicedValue value, StagedValue copy, Map<String, String> expected) {}
        List<Open> open = new ArrayList<>();
        int finished = 0;
        for (int round = 0; round < 14 || !open.isEmpty(); round++) {
            if (round < 14) {
                open.add(new Open(fixture.ask(key, SlicedValue::new), newCopy(), Map.copyOf(model)));
            }
            disturb(round % 8 < 4 ? 90 : 5);
            for (Open export : List.copyOf(open)) {
                try (Buffer slice = export.value().next()) {
                    if (slice == null) {
                        assertThat(contentOf(export.copy().result()).equals(export.expected()))
                                .isTrue();
                        finished++;
                    } else {
                        export.copy().add(slice.view());
                    }
                    if (slice == null || random.nextInt(30) == 0) {
                        export.value().close();
                        export.copy().close();
                        open.remove(export);
                    }
                }
            }
        }
        assertThat(finished).isBetween(5, 13);
        assertThat(fixture.ask(key, SlicesTest::contentOf).equals(model)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"delete", "overwrite", "expire", "flush"})
    void anExportOutlivesItsKeyAndThenFreesIt(String how) throws IOException {
        try (SlicedValue value = fixture.ask(key, SlicedValue::new);
                StagedValue copy = newCopy()) {
            int slices = 0;
            for (Buffer next; (next = value.next()) != null; slices++) {
                try (Buffer slice = next) {
                    assertThat(slice.capacity()).isLessThan(2 * Structure.SLICE_BYTES);
                    copy.add(slice.view());
                }
                switch (slices == 2 ? how : "") {
                    case "delete" -> fixture.delete(key);
                    case "overwrite" -> fixture.set(key, "a string");
                    case "expire" -> fixture.change(key, entry -> entry.expireAt(1));
                    case "flush" ->
                        assertThat(fixture.locked(() -> fixture.store.flush(fixture.keyspace)))
                                .isNotDone();
                    default -> fixture.get("another key");
                }
                fixture.nowMillis += 1000;
                fixture.tidy();
            }
            assertThat(slices).isGreaterThan(8);
            assertThat(contentOf(copy.result()).equals(model)).isTrue();
        }
        fixture.tidy();
        assertThat(fixture.store.usedBytes()).isLessThan(300);
    }

    @Test
    void aStreamCatchesUpWithAWriterThatOutrunsItsSlices() throws IOException {
        try (ValueStream stream = fixture.ask(key, ValueStream::new);
                StagedValue copy = newCopy()) {
            List<byte[]> parts = new ArrayList<>();
            int steps = 0;
            do {
                disturb(20);
                disturb(20);
                assertThat(++steps).isLessThan(40);
            } while (!stream.pump(1, part -> parts.add(part.toArray())));
            disturb(20);
            fixture.change(key, entry -> {
                assertThat(stream.isOf(entry)).isTrue();
                stream.finish(part -> parts.add(part.toArray()));
            });
            for (byte[] part : parts) {
                try (Buffer bytes = Buffer.of(part)) {
                    copy.add(bytes.view());
                }
            }
            assertThat(contentOf(copy.result()).equals(model)).isTrue();
        }
    }

    @Test
    void aStreamThatNobodyReadsStopsCollectingChanges() {
        try (ValueStream stream = fixture.ask(key, ValueStream::new)) {
            String value = "v".repeat(1 << 20);
            IntStream.range(0, 24)
                    .forEach(i -> fixture.change(
                            key, entry -> HashType.INSTANCE.put(entry, name.of("f"), fixture.bytes(value))));
            assertThatThrownBy(() -> stream.pump(Integer.MAX_VALUE, part -> {})).isInstanceOf(OutOfRoomException.class);
        }
    }

    private StagedValue newCopy() {
        return new StagedValue(fixture.keyspace, HashType.INSTANCE, HashType.INSTANCE.code());
    }

    /** Splits or merges segments, may hand the hash to the other lock, and lets maintenance work. */
    private void disturb(int deletePercent) {
        for (int i = 0; i < 1500; i++) {
            String field = "f" + random.nextInt(FIELDS + FIELDS / 2);
            if (random.nextInt(100) < deletePercent) {
                fixture.change(key, entry -> CollectionType.remove(entry, name.of(field)));
                model.remove(field);
            } else {
                put(i % 10 == 0 ? List.of(field, "f" + random.nextInt(FIELDS), field) : List.of(field));
            }
        }
        Key next = name.of(key + 1);
        fixture.store.hash(next);
        fixture.change(
                key++,
                source -> new Entry(fixture.access).find(fixture.keyspace, next).moveFrom(source));
        IntStream.range(0, 5).forEach(step -> fixture.step());
    }

    private void put(List<String> fields) {
        String value = random.nextLong() + "v".repeat(30);
        fixture.change(
                key,
                entry -> HashType.INSTANCE.putAll(
                        entry,
                        Puts.of(fields.size(), index -> name.of(fields.get(index)), index -> fixture.bytes(value))));
        fields.forEach(field -> model.put(field, value));
    }

    private static Map<String, String> contentOf(Value hash) {
        Map<String, String> content = new HashMap<>();
        Members.of(hash).forEach((field, value) -> content.put(field.toString(), value.toString()));
        return content;
    }
}
