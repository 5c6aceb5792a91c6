package io.streu.store;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.memory.OutOfRoomException;
import io.streu.persistence.rdb.Loader;
import io.streu.persistence.rdb.Snapshot;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SwapTest {
    private static final int KEYS = 5000;

    private final StoreFixture fixture = new StoreFixture();
    private final Keyspace first = fixture.keyspace;
    private final Keyspace second = requireNonNull(fixture.store.keyspaces().numbered(1));

    @AfterEach
    void close() {
        fixture.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"swiss", "cuckoo", "chaining", "perfect", "linked", "robinhood CAPACITY 20000"})
    void tablesConvertToTheKeyspaceThatTheyJoin(String strategy) {
        in(second).alter("STRATEGY " + strategy);
        List<String> ofFirst = fill(first, "a");
        List<String> ofSecond = fill(second, "b");
        swap();
        assertThat(in(first).get("b7")).isEqualTo("b");
        fixture.tidy();
        assertThat(in(first).keys().stream().sorted())
                .isEqualTo(ofSecond.stream().sorted().toList());
        assertThat(in(second).keys().stream().sorted())
                .isEqualTo(ofFirst.stream().sorted().toList());
        for (Keyspace keyspace : List.of(first, second)) {
            assertThat(keyspace.progress()).isOne();
            assertThat(keyspace.segments())
                    .allMatch(segment ->
                            segment.config().strategy() == keyspace.config().strategy());
        }
    }

    @Test
    void newKeysComeLastInALinkedKeyspace() {
        in(first).alter("STRATEGY linked");
        in(second).alter("STRATEGY linked LOADFACTOR 2");
        List<String> order = fill(first, "a");
        swap();
        in(second).set("last", "");
        fixture.tidy();
        assertThat(fixture.keys().subList(0, KEYS)).isEqualTo(order);
    }

    @Test
    void keysExpireAndAreEvictedUnderTheirNewKeyspace() {
        in(second).alter("MAXMEMORY 1mb EVICTION allkeys-lru");
        fill(first, "a");
        fixture.set("brief", "", fixture.nowMillis + 10);
        swap();
        assertThat(second.pool.budget().meter.bytes()).isEqualTo(second.usedBytes());
        assertThat(first.pool.budget().meter.bytes()).isZero();

        fixture.nowMillis += 1000;
        fixture.tidy();
        assertThat(second.counters().get(KeyspaceCounters.Count.EXPIRIES)).isOne();

        IntStream.range(0, 4000).forEach(i -> in(second).cache(i, "x".repeat(1000), Entry.NEVER));
        assertThat(fixture.keys()).filteredOn(key -> key.startsWith("a")).hasSizeLessThan(KEYS / 10);
        assertThat(first.evictedKeys()).isZero();
    }

    @Test
    void keysThatWouldNotFitAreRefused() {
        in(second).alter("MAXMEMORY 1mb");
        in(first).set("big", "x".repeat(2 << 20));
        assertThatThrownBy(this::swap).isInstanceOf(OutOfRoomException.class);
        assertThat(fixture.keys()).containsExactly("big");
    }

    @Test
    void keysThatWouldNotFitBesideThoseOfTheSharedBudgetAreRefused() {
        fixture.store.budgets().configure(5 << 20, EvictionPolicy.NOEVICTION);
        in(second).alter("MAXMEMORY 3mb");
        fixture.set("big", "x".repeat(1 << 20));
        in(requireNonNull(fixture.store.keyspaces().numbered(2))).set("other", "x".repeat(3 << 19));
        assertThatThrownBy(this::swap).isInstanceOf(OutOfRoomException.class);
        fixture.delete("other");
        swap();
        assertThat(in(first).keys()).containsExactly("big");
    }

    @Test
    void directKeysMoveOnlyToAUniverseThatIsAsLarge() {
        in(first).alter("STRATEGY direct UNIVERSE 100");
        assertThatThrownBy(this::swap).hasMessageContaining("direct");
        fixture.set(99, "v");
        in(second).alter("STRATEGY direct UNIVERSE 100000");
        swap();
        fixture.set(99_999, "v");
        assertThatThrownBy(this::swap).hasMessageContaining("smaller UNIVERSE");
        assertThat(fixture.keys()).containsExactlyInAnyOrder("99", "99999");
    }

    @Test
    void aSnapshotKeepsEachKeyWhereItWas() throws IOException {
        in(first).alter("STRATEGY linked");
        List<String> ofFirst = fill(first, "a");
        fill(second, "b");
        Snapshot snapshot = fixture.locked(() -> new Snapshot(fixture.store, Map.of()));
        fixture.step();
        swap();
        IntStream.range(0, 100).forEach(i -> in(second).set("a" + i, "changed"));
        var unused = fixture.locked(() -> fixture.store.flush(first));
        fixture.tidy();
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        snapshot.writeTo(Channels.newChannel(file));

        try (StoreFixture loaded = new StoreFixture();
                Loader loader = new Loader(
                        loaded.store, Channels.newChannel(new ByteArrayInputStream(file.toByteArray())), file.size())) {
            loader.readHeader();
            loader.readKeys(false, bytes -> {});
            assertThat(loaded.keys()).isEqualTo(ofFirst).allMatch(key -> "a".equals(loaded.get(key)));
            loaded.keyspace = requireNonNull(loaded.store.keyspaces().numbered(1));
            assertThat(loaded.keys()).hasSize(KEYS).allMatch(key -> key.startsWith("b"));
        }
    }

    private StoreFixture in(Keyspace keyspace) {
        fixture.keyspace = keyspace;
        return fixture;
    }

    private List<String> fill(Keyspace keyspace, String prefix) {
        List<String> keys = IntStream.range(0, KEYS).mapToObj(i -> prefix + i).toList();
        keys.forEach(key -> in(keyspace).set(key, prefix));
        return keys;
    }

    private void swap() {
        fixture.locked(() -> {
            fixture.store.keyspaces().swap(first, second);
            return true;
        });
    }
}
