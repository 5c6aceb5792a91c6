package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.type.string.StringType;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;

/** Makes random changes to a store and to a map, and fails as soon as the two differ. */
final class Model {
    private record Value(String text, long expiresAt) {}

    private final StoreFixture fixture;
    private final SplittableRandom random;
    private final Map<String, Value> values = new HashMap<>();

    Model(StoreFixture fixture, long seed) {
        this.fixture = fixture;
        this.random = new SplittableRandom(seed);
    }

    /** Changes one of the first so many keys. The given percentage of changes are deletions. */
    void step(int keys, int deletePercent) {
        String key = Integer.toString(random.nextInt(keys));
        Value old = live(key);
        check(key, old);
        if (random.nextInt(100) < deletePercent) {
            assertThat(fixture.delete(key)).isEqualTo(old != null);
            values.remove(key);
        } else {
            values.put(key, write(key, old));
        }
        if (random.nextInt(20) == 0) {
            fixture.nowMillis++;
            fixture.step();
        }
    }

    void put(String key) {
        fixture.set(key, key);
        values.put(key, new Value(key, Entry.NEVER));
    }

    void flush() {
        var unused = fixture.locked(() -> fixture.store.flush(fixture.keyspace));
        values.clear();
    }

    void checkAll() {
        fixture.nowMillis += 500;
        fixture.tidy();
        values.keySet().removeIf(key -> live(key) == null);
        assertThat(fixture.size()).isEqualTo(values.size());
        assertThat(new HashSet<>(fixture.keys()).equals(values.keySet())).isTrue();
        assertThat(fixture.locked(fixture.keyspace::expiringKeys))
                .isEqualTo(values.values().stream()
                        .filter(value -> value.expiresAt() != Entry.NEVER)
                        .count());
        values.forEach(this::check);
    }

    private Value write(String key, Value old) {
        String text = Character.toString('a' + random.nextInt(26)).repeat(random.nextInt(1 << random.nextInt(10)));
        long expiresAt = random.nextInt(4) == 0 ? fixture.nowMillis + random.nextInt(3000) : Entry.NEVER;
        int kind = old == null ? 0 : random.nextInt(3);
        if (kind == 0) {
            fixture.set(key, text, expiresAt);
            return new Value(text, expiresAt);
        }
        if (kind == 1) {
            fixture.change(key, entry -> entry.expireAt(expiresAt));
            return new Value(old.text(), expiresAt);
        }
        int offset = random.nextInt(old.text().length() + 9);
        fixture.change(key, entry -> StringType.setRange(entry, offset, fixture.bytes(text)));
        StringBuilder changed = new StringBuilder(old.text());
        changed.setLength(Math.max(changed.length(), offset + text.length()));
        return new Value(changed.replace(offset, offset + text.length(), text).toString(), old.expiresAt());
    }

    private Value live(String key) {
        Value value = values.get(key);
        return value == null || (value.expiresAt() != Entry.NEVER && value.expiresAt() < fixture.nowMillis)
                ? null
                : value;
    }

    private void check(String key, Value expected) {
        Value actual = fixture.ask(
                key, entry -> entry.exists() ? new Value(entry.bytes().toString(), entry.expiresAt()) : null);
        if (!Objects.equals(actual, expected)) {
            assertThat(actual).as(key).isEqualTo(expected);
        }
    }
}
