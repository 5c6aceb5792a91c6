package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.hash.Key;
import io.streu.testing.Text;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.collection.Packing;
import io.streu.type.hash.HashType;
import io.streu.type.set.SetType;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MembersTest {
    @AutoClose
    private final StoreFixture fixture = new StoreFixture();

    private final Text name = new Text();

    @ParameterizedTest
    @CsvSource({"8, 60", "400, 60", "400, 300", "30000, 60"})
    void aHashAgreesWithAMapInEveryFormAndLeaksNothing(int fields, int valueBytes) {
        fixture.store.types().configure(new Packing(512, 200, 512, 128, 64, 128, 64));
        SplittableRandom random = new SplittableRandom(fields);
        Map<String, String> model = new HashMap<>();
        for (int deletePercent : new int[] {10, 95, 30}) {
            for (int step = 0; step < 3 * fields + 2000; step++) {
                String field = "f" + random.nextInt(fields);
                String value = "v".repeat(random.nextInt(valueBytes));
                if (random.nextInt(100) < deletePercent) {
                    assertThat(fixture.<Boolean>ask("h", entry -> CollectionType.remove(entry, name.of(field))))
                            .isEqualTo(model.remove(field) != null);
                } else {
                    assertThat(fixture.<Boolean>ask(
                                    "h", entry -> HashType.INSTANCE.put(entry, name.of(field), fixture.bytes(value))))
                            .isEqualTo(model.put(field, value) == null);
                }
            }
            fixture.tidy();
            assertThat(content("h")).isEqualTo(model);
        }
        fixture.set("h", "a string now");
        fixture.delete("h");
        fixture.tidy();
        assertThat(fixture.store.usedBytes()).isLessThan(200);
        assertThat(allocatedBytes()).isEqualTo(fixture.store.usedBytes());
    }

    @ParameterizedTest
    @CsvSource({"'', 512, intset", "'', 513, hashtable", "m, 128, listpack", "m, 129, hashtable"})
    void aSetIsPackedUpToItsThreshold(String prefix, int members, String encoding) {
        fill("s", prefix, members);
        assertThat(fixture.<String>ask("s", Entry::encoding)).isEqualTo(encoding);
        assertThat(content("s")).hasSize(members);
    }

    @ParameterizedTest
    @ValueSource(strings = {"delete", "expire", "flush"})
    void aLargeSetGoesAtOnceAndIsFreedInSteps(String how) {
        fill("s", "member", 200_000);
        assertThat(fixture.store.usedBytes()).isGreaterThan(4_000_000);
        switch (how) {
            case "delete" -> fixture.delete("s");
            case "expire" -> fixture.change("s", entry -> entry.expireAt(1));
            default ->
                assertThat(fixture.locked(() -> fixture.store.flush(fixture.keyspace)))
                        .isNotDone();
        }
        assertThat(content("s")).isEmpty();
        assertThat(fixture.store.usedBytes()).isLessThan(200);
        assertThat(fixture.tidy()).isGreaterThan(100);
        assertThat(allocatedBytes()).isEqualTo(fixture.store.usedBytes());
        assertThat(fixture.store.residentBytes()).isLessThan(5 << 20);
    }

    @Test
    void theSurvivorsOfALargeSetAreCompacted() {
        fill("s", "m".repeat(100), 200_000);
        IntStream.range(0, 200_000)
                .filter(i -> i % 50 != 0)
                .forEach(i -> fixture.change("s", entry -> CollectionType.remove(entry, name.of("m".repeat(100) + i))));
        fixture.tidy();
        assertThat(fixture.store.residentBytes()).isLessThan(7 << 20);
        assertThat(content("s")).hasSize(4000);
    }

    @Test
    void aRenameHandsALargeSetToAnotherLockWithoutCopyingIt() {
        fill("0", "member", 50_000);
        Members table = fixture.ask("0", Members::of);
        Entry target = new Entry(fixture.access);
        for (int from = 0; from < 8; from++) {
            Key to = name.of(from + 1);
            fixture.store.hash(to);
            fixture.change(from, source -> target.find(fixture.keyspace, to).moveFrom(source));
        }
        assertThat(fixture.<Members>ask("8", Members::of)).isSameAs(table);
        fill("8", "more", 50_000);
        assertThat(content("8")).hasSize(100_000);
        fixture.delete("8");
        assertThat(fixture.store.usedBytes()).isLessThan(200);
    }

    private void fill(String key, String prefix, int members) {
        IntStream.range(0, members).forEach(i -> fixture.change(key, entry -> SetType.add(entry, name.of(prefix + i))));
    }

    private Map<String, String> content(String key) {
        Map<String, String> content = new HashMap<>();
        fixture.change(key, entry -> {
            long cursor = 0;
            do {
                cursor = Members.of(entry)
                        .scan(
                                cursor,
                                500,
                                (field, value) -> assertThat(content.put(field.toString(), value.toString()))
                                        .isNull());
            } while (cursor != 0);
            assertThat(Members.of(entry).size()).isEqualTo(content.size());
        });
        return content;
    }

    private long allocatedBytes() {
        return Stream.of(fixture.store.stripes)
                .mapToLong(stripe -> stripe.arena.allocator.usedBytes()
                        + stripe.structures.ownSlabs().size())
                .sum();
    }
}
