package io.streu.store;

import io.streu.hash.Key;
import io.streu.memory.Heap;
import io.streu.table.strategy.Table;
import org.jspecify.annotations.Nullable;

/**
 * Brings the memory that a batch of keys will need into the processor's cache.
 *
 * <p>A look-up in a large table waits for memory twice, for the slot and then for the record, and does little else.
 * One look-up cannot overlap its own waits, but many can overlap each other's. Java has no prefetch instruction, so
 * each stage is a loop of plain loads, short enough that the processor has many turns of it in flight.
 *
 * <p>No lock is held, so what is read may be stale or nonsense. It is used for nothing, and the heap keeps
 * every read inside mapped memory.
 */
public final class Prefetcher {
    private static final int MAX_KEYS = 64;

    /** So much of a record is loaded, which covers a small one even if it straddles two cache lines. */
    public static final int RECORD_BYTES = 60;

    /** The same for a group of slots. */
    private static final int GROUP_BYTES = 48;

    private final Router router;
    private final Heap heap;
    private final @Nullable Table[] tables = new Table[MAX_KEYS];
    private final Key[] keys = new Key[MAX_KEYS];
    private final long[] offsets = new long[MAX_KEYS];
    private final long[] admissions = new long[MAX_KEYS];
    private int admissionCount;
    private int count;

    @SuppressWarnings("UnusedVariable") // written so that the compiler keeps the loads
    private long touched;

    public Prefetcher(Store store) {
        this(store.heap, store.router);
    }

    Prefetcher(Heap heap, Router router) {
        this.router = router;
        this.heap = heap;
        for (int i = 0; i < MAX_KEYS; i++) {
            keys[i] = new Key();
        }
    }

    /** Notes a hashed key, whose bytes must stay where they are. Keys beyond what the cache could hold are ignored. */
    public void add(Keyspace keyspace, Key key, boolean mayBeNew) {
        if (count < MAX_KEYS) {
            Key noted = keys[count];
            noted.pointAt(key);
            keyspace.route(noted);
            Shard shard = keyspace.shards[router.shardOf(noted)];
            tables[count++] = shard == null ? null : shard.directory.tableOf(noted);
            Evictor evictor = mayBeNew && shard != null ? shard.evictor : null;
            admissions[admissionCount] = evictor == null || shard == null ? 0 : evictor.admissionOffset(shard, noted);
            admissionCount += Long.signum(admissions[admissionCount]);
        }
    }

    /** Loads the slots and records of the noted keys, and forgets them. */
    public void run() {
        if (count > 1) {
            touched = heap.preload(admissions, 0, admissionCount);
            findSlots();
            touched += heap.preloadRanges(offsets, count, GROUP_BYTES);
            findRecords();
            touched += heap.preloadRanges(offsets, count, RECORD_BYTES);
        }
        count = 0;
        admissionCount = 0;
    }

    private void findSlots() {
        for (int i = 0; i < count; i++) {
            Table table = tables[i];
            offsets[i] = table == null ? 0 : table.slotOffset(keys[i]);
        }
    }

    private void findRecords() {
        for (int i = 0; i < count; i++) {
            Table table = tables[i];
            offsets[i] = table == null ? 0 : table.guess(keys[i]);
        }
    }
}
