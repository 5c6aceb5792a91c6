package io.streu.persistence.rdb;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.cluster.map.SlotRouter;
import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.node.Stores;
import io.streu.persistence.effect.EffectReader;
import io.streu.store.Access;
import io.streu.store.Entry;
import io.streu.store.EvictionPolicy;
import io.streu.store.Store;
import io.streu.store.maintenance.Maintenance;
import io.streu.testing.Text;
import io.streu.type.hash.HashType;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The stream itself, with no files. */
class StreamTest {
    @Test
    void theChecksumIsJones() {
        ByteBuffer check = ByteBuffer.wrap("123456789".getBytes(US_ASCII));
        assertThat(Crc64.update(0, check, 0, 9)).isEqualTo(0xe9c6_d914_c4b8_d9caL);
        assertThat(Crc64.update(Crc64.update(0, check, 0, 3), check, 3, 9)).isEqualTo(0xe9c6_d914_c4b8_d9caL);
    }

    @ParameterizedTest
    @ValueSource(strings = {"streu-format-1", "redis-6.0", "valkey-8"})
    @Tag("long")
    void everyCutAndEveryFlipIsRefusedWithAnOffset(String name) throws IOException {
        byte[] whole = Files.readAllBytes(FixturesTest.FOLDER.resolve(name + ".rdb"));
        load(whole);
        SplittableRandom random = new SplittableRandom(1);
        for (int at = 0;
                at < whole.length;
                at += at < 400 || at > whole.length - 60 ? 1 : 1 + random.nextInt(whole.length / 200)) {
            byte[] cut = Arrays.copyOf(whole, at);
            byte[] flipped = whole.clone();
            flipped[at] ^= (byte) (1 << random.nextInt(8));
            for (byte[] damaged : List.of(cut, flipped)) {
                assertThatThrownBy(() -> load(damaged), "at %d", at)
                        .isInstanceOf(IOException.class)
                        .hasMessageContaining("offset ");
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "00016b807fffffff, goes beyond the end",
        "00016b81ffffffffffffffff, goes beyond the end",
        "04016b803fffffff, a length starts with the byte 255",
        "00016bc302803fffffff0061, stated length",
        "00016bc304052000006161, stated length",
        "0b016b0a02000000ffffff7f0100, do not add up",
        "10016b0c0c0000000100f0ffffff7fff, do not add up",
        "00016b016100016b0162, comes twice",
        "fe10, databases option is 16",
        "fa0c73747265752d666f726d61740132, needs a later Streu",
        "ff00, more follows",
        "09016b0701016105000000, do not add up",
        "f301, a module has attached",
        "05016b010161000000000000f87f, a score is not a number",
        "12016b0103, a node of the kind 3",
        "13016b01016b, is no id",
        "00c30280200000010061, 536870913 bytes long",
        "04016b01c30280200000010061, 536870913 bytes long",
        "fa1373747265752d6e6578742d6b65797370616365022d31, is not a keyspace's number",
    })
    void aFalseClaimIsRefusedThoughNoChecksumShowsIt(String items, String cause) {
        assertThatThrownBy(() -> load(stream(items)))
                .isInstanceOf(IOException.class)
                .hasMessageContaining(cause);
    }

    /** The key 'b' is of shard 2. */
    @ParameterizedTest
    @CsvSource({
        "070400, 'a shard is 4, and can be at most 3'",
        "07008080000000, a keyspace is 2147483648",
        "00010001620000000176, a key of shard 2 is sent for shard 1",
        "0101000162, a key of shard 2 is sent for shard 1",
        "020200016281ffffffffffffffff, an expiry is 18446744073709551615",
        "0002000162000008, no type has the number 8",
        "060200016280800000000176, a range ends beyond",
        "060200016280200000000176, a range ends beyond",
        "00020001620000000176 030200016201660176, FIELD is for a key of the type string",
        "00020001620000000176 05020001620166, REMOVAL is for a key of the type string",
        "030200016201660176 0402000162016d00, MEMBER is for a key of the type hash",
        "0402000162016d00 0602000162000176, RANGE is for a key of the type set",
        "24020001620101020561, no command makes this change",
        "2302000162016d02f87f, a score is not a number",
    })
    void aChangeThatCannotBeAppliedIsRefused(String changes, String cause) {
        byte[] bytes = HexFormat.of().parseHex(changes.replace(" ", ""));
        try (InspectedStore replica = new InspectedStore(new SlotRouter(4));
                EffectReader reader = new EffectReader(replica.store)) {
            assertThatThrownBy(() -> reader.apply(bytes, (shard, keyspace) -> true))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining(cause);
        }
    }

    @Test
    void everyVersionLoads() throws IOException {
        for (int version = 1; version <= 14; version++) {
            String header = HexFormat.of()
                    .formatHex(String.format(Locale.ROOT, "REDIS%04d", version).getBytes(US_ASCII));
            String end = "ff" + "00".repeat(version < 5 ? 0 : 8);
            assertThat(load(HexFormat.of().parseHex(header + "fe00" + "00016b0176" + end))
                            .keys())
                    .isOne();
        }
        assertThatThrownBy(() -> load("REDIS0015".getBytes(US_ASCII))).hasMessageContaining("version 15");
    }

    @Test
    void whatOnlyRedisNeedsIsPassedOver() throws IOException {
        String hints = "f4010203" + "fb0100" + "f80a" + "f905";
        String inSeconds = "fdffffff7f" + "0001610162" + "fd00000000" + "0001630164";
        String emptySet = "02016500";
        String module = "810102030405060708" + "0105" + "0300000000" + "040000000000000000" + "050161" + "00";
        String decimalScores = "03017a02" + "0161" + "03312e35" + "0162" + "fe";
        assertThat(load(stream(hints + inSeconds + emptySet + "07016d" + module + "f7" + module + decimalScores)))
                .isEqualTo(new Loader.Outcome(
                        2, 1, 0, new TreeMap<>(Map.of("module value", 1L, "module's own data", 1L))));
    }

    @Test
    void aStreamThatStatesTooManyEntriesLoads() throws IOException {
        assertThat(load(stream("0f016b" + "00" + "02" + "0500" + "00")).keys()).isOne();
    }

    @Test
    void aChannelThatTakesNothingStopsTheWalkAndThenTheWriters() throws Exception {
        try (Store store = Stores.seeded(2, 1)) {
            Maintenance maintenance = new Maintenance(store, 0, 1, () -> {});
            IntStream.range(0, 5000).forEach(key -> set(store, key, "old"));
            Snapshot snapshot = store.exclusively(() -> new Snapshot(store, Map.of()));
            while (maintenance.work(1_000_000)) {
                assertThat(snapshot.backlog()).isNull();
            }
            int writes = 0;
            while (snapshot.backlog() == null) {
                set(store, writes++, "new");
            }
            assertThat(writes).as("values of 10 KB in 16 MB").isBetween(1400, 1750);

            CompletableFuture<Void> backlog = snapshot.backlog();
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            Future<?> written = ForkJoinPool.commonPool().submit(() -> {
                snapshot.writeTo(Channels.newChannel(bytes));
                return null;
            });
            while (!written.isDone()) {
                maintenance.work(1_000_000);
            }
            written.get();
            assertThat(backlog).isDone();
            assertThat(bytes.toString(US_ASCII).contains("newnew")).isFalse();
            assertThat(load(bytes.toByteArray()).keys()).isEqualTo(5000);
        }
    }

    @Test
    void deletedLargeValuesThatWaitForTheChannelStopTheWriters() throws IOException {
        try (Store store = Stores.seeded(1, 1);
                Buffer value = Buffer.of(new byte[1 << 20])) {
            store.budgets().configure(40 << 20, EvictionPolicy.NOEVICTION);
            Access access = new Access(store);
            Text text = new Text();
            IntFunction<Entry> find = number -> {
                Key key = text.of(number);
                store.hash(key);
                return new Entry(access).find(store.keyspaces().first(), key);
            };
            access.lock(store.allLocks());
            IntStream.range(0, 30).forEach(key -> HashType.INSTANCE.put(find.apply(key), new Bytes(), value.view()));
            Snapshot snapshot = new Snapshot(store, Map.of());
            int deleted = 0;
            while (snapshot.backlog() == null) {
                assertThat(find.apply(deleted++).delete()).isTrue();
            }
            access.unlock();
            assertThat(deleted).as("a quarter of the limit, and 16 MB").isBetween(22, 27);

            Maintenance maintenance = new Maintenance(store, 0, 1, () -> {});
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            CompletableFuture<Void> backlog = snapshot.backlog();
            Future<?> written = ForkJoinPool.commonPool().submit(() -> {
                snapshot.writeTo(Channels.newChannel(bytes));
                return null;
            });
            while (!written.isDone()) {
                maintenance.work(1_000_000);
            }
            assertThat(backlog).isDone();
            assertThat(load(bytes.toByteArray()).keys()).isEqualTo(30);
        }
    }

    private static void set(Store store, int name, String word) {
        Access access = new Access(store);
        try (Buffer keyBytes = Buffer.of(("" + name).getBytes(US_ASCII));
                Buffer value = Buffer.of(word.repeat(3400).getBytes(US_ASCII))) {
            Key key = new Key();
            keyBytes.view(0, keyBytes.capacity(), key);
            store.hash(key);
            access.lock(store.allLocks());
            new Entry(access).find(store.keyspaces().first(), key).set(value.view(), Entry.NEVER);
            access.unlock();
        }
    }

    private static byte[] stream(String items) {
        return HexFormat.of().parseHex("524544495330303132" + items + "ff" + "00".repeat(8));
    }

    private static Loader.Outcome load(byte[] bytes) throws IOException {
        try (Store store = Stores.seeded(1, 1);
                Loader loader = new Loader(store, Channels.newChannel(new ByteArrayInputStream(bytes)), bytes.length)) {
            loader.readHeader();
            return loader.readKeys(true, offset -> {});
        }
    }
}
