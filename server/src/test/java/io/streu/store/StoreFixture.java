package io.streu.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.hash.FastHash;
import io.streu.hash.Key;
import io.streu.hash.Wyhash;
import io.streu.memory.Bytes;
import io.streu.node.Registry;
import io.streu.store.eviction.Evictors;
import io.streu.store.eviction.Reclaimer;
import io.streu.store.maintenance.Maintenance;
import io.streu.table.Segment;
import io.streu.testing.Text;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** A store with a clock that the test moves, and plain calls on text. For one thread. */
final class StoreFixture implements AutoCloseable {
    long nowMillis = 1_000_000;
    final Store store;
    final Access access;
    Keyspace keyspace;
    private final Entry entry;
    private final Scanner scanner;
    private final Maintenance maintenance;
    private final Reclaimer reclaimer;
    private final Text keyText = new Text();
    private final Text valueText = new Text();

    StoreFixture() {
        this(Wyhash.draw(new SplittableRandom(1)));
    }

    StoreFixture(FastHash hash) {
        store = new Store(
                Registry.standard().types(),
                Evictors::of,
                2,
                Router.byHash(2),
                hash,
                () -> Instant.ofEpochMilli(nowMillis),
                Definition.STANDARD,
                16,
                new Random(2));
        access = new Access(store);
        keyspace = store.keyspaces().first();
        entry = new Entry(access);
        scanner = new Scanner(access);
        reclaimer = new Reclaimer(store);
        maintenance = new Maintenance(store, 0, 1, () -> {});
    }

    <T> T locked(Supplier<T> action) {
        access.lock(store.allLocks());
        try {
            return action.get();
        } finally {
            access.unlock();
        }
    }

    <T> T ask(Object name, Function<Entry, T> question) {
        Key key = keyText.of(name);
        store.hash(key);
        return locked(() -> question.apply(entry.find(keyspace, key)));
    }

    void change(Object key, Consumer<Entry> change) {
        ask(key, found -> {
            change.accept(found);
            return null;
        });
    }

    Bytes bytes(String text) {
        return valueText.of(text);
    }

    void set(Object key, String value, long expiresAt) {
        change(key, found -> found.set(bytes(value), expiresAt));
    }

    /** As a command would: makes room first, and counts as a use. */
    void cache(Object key, String value, long expiresAt) {
        reclaimer.reclaim(keyspace, value.length() + 24);
        change(key, found -> found.touch().set(bytes(value), expiresAt));
    }

    boolean use(Object key) {
        return ask(key, found -> found.touch().exists());
    }

    void set(Object key, String value) {
        set(key, value, Entry.NEVER);
    }

    String get(Object key) {
        return ask(key, found -> found.exists() ? found.bytes().toString() : null);
    }

    boolean delete(Object key) {
        return ask(key, Entry::delete);
    }

    void alter(String settings) {
        locked(() -> {
            store.keyspaces().alter(keyspace, List.of(settings.split(" ", -1)));
            return null;
        });
    }

    long size() {
        return locked(keyspace::size);
    }

    long scan(long cursor, int count, Collection<String> keys) {
        return locked(() -> scanner.scan(
                keyspace, cursor, count, found -> keys.add(found.key().toString())));
    }

    List<String> keys() {
        List<String> keys = new ArrayList<>();
        return locked(() -> {
            scanner.forEach(keyspace, found -> keys.add(found.key().toString()));
            return keys;
        });
    }

    /** Does one step of background work, and answers whether there was any. */
    boolean step() {
        return maintenance.work(0);
    }

    /** Does all background work, and returns the number of steps. */
    int tidy() {
        int steps = 0;
        while (step()) {
            assertThat(++steps).isLessThan(10_000_000);
        }
        return steps;
    }

    /** Does all background work, and returns the time for which there will be no more. */
    long idleMillis() {
        tidy();
        return maintenance.idleMillis();
    }

    List<Segment> segments() {
        return keyspace.segments();
    }

    @Override
    public void close() {
        store.close();
    }
}
