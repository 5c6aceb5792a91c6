package io.streu.store;

import com.sun.management.OperatingSystemMXBean;
import io.streu.hash.FastHash;
import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.memory.Heap;
import io.streu.memory.MemoryChecker;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * All keyspaces, and the memory and locks that they share. Thread-safe; the keys themselves are reached through an
 * {@link Access}.
 *
 * <p>There are at most 64 locks, so a set of locks is one {@code long}, and taking its bits in ascending order rules
 * out deadlock.
 */
public final class Store implements AutoCloseable {

    public static final int MAX_LOCKS = Long.SIZE;

    /** The memory of the machine, or of the container if that is less. */
    public static final long MACHINE_BYTES =
            ((OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean()).getTotalMemorySize();

    public final Heap heap;
    public final Records records;
    public final Stripe[] stripes;
    public final Activity activity = new Activity();

    /** The source of each function library. */
    public final Catalog libraries = new Catalog();

    /** The rules of each user. */
    public final Catalog users = new Catalog();

    final SpinLocks spinLocks;
    final NamePool names;
    final Router router;
    final Evictor.Factory evictors;
    public final InstantSource clock;
    final Queue<Export> closedExports = new ConcurrentLinkedQueue<>();
    final LongAdder changes = new LongAdder();

    volatile ChangeListener[] listeners = {};

    /** Encoding a structure of this size takes about a millisecond. */
    volatile int largeBytes = 512 << 10;

    /** The role of each shard number. Each element is guarded by its shard's lock. */
    final Role[] roles;

    /** Whether some locks are held for so long that event loops should not wait for them, as by a script that does not end. */
    public volatile boolean isStalled;

    /** Whether some locks have been held for a millisecond or so, by work that says so. Maintenance then passes them by. */
    public volatile boolean hasLongHolders;

    private final ValueTypes types;
    private final Keyspaces keyspaces;
    private final Budgets budgets;
    private volatile boolean isPaused;

    /**
     * The number of locks must be a power of two. The generator draws hash functions, and may be called on any thread.
     */
    public Store(
            List<ValueType> types,
            Evictor.Factory evictors,
            int locks,
            Router router,
            FastHash fastHash,
            InstantSource clock,
            Definition defaults,
            int databases,
            RandomGenerator random) {
        this.types = new ValueTypes(types);
        this.evictors = evictors;
        this.heap = new Heap(2 * MACHINE_BYTES);
        this.records = new Records(heap, fastHash);
        this.spinLocks = new SpinLocks(locks);
        this.names = new NamePool(fastHash);
        this.stripes = IntStream.range(0, locks)
                .mapToObj(number -> new Stripe(number, spinLocks, heap, records, names, new Prefetcher(heap, router)))
                .toArray(Stripe[]::new);
        this.router = router;
        this.clock = clock;
        this.roles = Collections.nCopies(router.shards(), Role.ACTIVE).toArray(Role[]::new);
        this.budgets = new Budgets(this);
        try {
            this.keyspaces = new Keyspaces(this, defaults, databases, random);
        } catch (RuntimeException e) { // The defaults may be refused.
            names.close();
            heap.close();
            throw e;
        }
    }

    /** Enough locks that so many threads seldom want the same one. */
    public static int locksFor(int threads) {
        return Math.min(MAX_LOCKS, Integer.highestOneBit(8 * threads - 1));
    }

    public Keyspaces keyspaces() {
        return keyspaces;
    }

    /** Gives a key its hash and its route, which everything else here expects it to have. */
    public void hash(Key key) {
        key.setHash(records.hash(key));
        key.setRoute(router.routeOf(key));
    }

    /** A quicker {@link #hash(Key)} for a key whose shard is known. */
    public void hash(Key key, int shard) {
        key.setHash(records.hash(key));
        key.setRoute(router.routeTo(shard));
    }

    /** The hash that {@link #hash(Key)} would give a key. */
    public long fastHashOf(Key key) {
        return records.hash(key);
    }

    /** Works with a key that is given as text, one character for each byte. The key is hashed, and valid only during the work. */
    public <T extends @Nullable Object> T withKey(String name, Function<Key, T> work) {
        try (Buffer bytes = Buffer.of(name.getBytes(StandardCharsets.ISO_8859_1))) {
            Key key = new Key();
            bytes.view(0, bytes.capacity(), key);
            hash(key);
            return work.apply(key);
        }
    }

    public int shards() {
        return roles.length;
    }

    public int locks() {
        return stripes.length;
    }

    public int shardOf(Key key) {
        return router.shardOf(key);
    }

    /** The set of locks that contains only this key's lock. */
    public long lockOf(Key key) {
        return lockOfShard(router.shardOf(key));
    }

    public long allLocks() {
        return -1L >>> (MAX_LOCKS - stripes.length);
    }

    /** Runs an action under every lock, for a thread that holds none. */
    public <T extends @Nullable Object> T exclusively(Supplier<T> action) {
        Access access = new Access(this);
        access.lock(allLocks());
        try {
            return action.get();
        } finally {
            access.unlock();
        }
    }

    /** The bytes in records and tables. */
    public long usedBytes() {
        return budgets.usedBytes();
    }

    /** The bytes taken from the system for records and tables, gaps included. */
    public long residentBytes() {
        return heap.residentBytes();
    }

    /** The part of {@link #residentBytes} in pages that hold at least one block. */
    public long activeBytes() {
        return heap.activeBytes();
    }

    public void releaseFreePages() {
        heap.releaseAll();
    }

    /** The bytes of address space that the system has granted for records and tables. */
    public long capacityBytes() {
        return heap.capacityBytes();
    }

    /**
     * Whether the gaps between blocks threaten the machine's memory. Evicting scattered small keys frees no page, so
     * large values can take new pages much faster than compaction at its usual pace empties old ones.
     */
    public boolean needsUrgentCompaction() {
        long limit = budgets.limitBytes();
        return limit > MACHINE_BYTES / 3
                && heap.residentBytes() - limit > limit / 8
                && heap.residentBytes() - budgets.usedBytes() > limit / 8;
    }

    public Budgets budgets() {
        return budgets;
    }

    /** Whether clients are paused, so that no key is to be evicted for them, or to expire in the background. */
    public boolean isPaused() {
        return isPaused;
    }

    public void setPaused(boolean paused) {
        isPaused = paused;
    }

    public ValueTypes types() {
        return types;
    }

    public int largeBytes() {
        return largeBytes;
    }

    /**
     * Sets the size at which a {@link Structure} becomes large. A test lowers it, to reach the work in slices with few
     * members.
     */
    public void setLargeBytes(int bytes) {
        largeBytes = bytes;
    }

    /** A count of all changes to keys, definitions and libraries so far. Without every lock it may be a moment old. */
    public long changes() {
        return changes.sum() + libraries.changes();
    }

    public synchronized void addListener(ChangeListener listener) {
        List<ChangeListener> next = new ArrayList<>(Arrays.asList(listeners));
        if (!next.contains(listener)) {
            next.add(listener);
            listeners = next.toArray(new ChangeListener[0]);
        }
    }

    public synchronized void removeListener(ChangeListener listener) {
        List<ChangeListener> next = new ArrayList<>(Arrays.asList(listeners));
        next.remove(listener);
        listeners = next.toArray(new ChangeListener[0]);
    }

    /**
     * Empties a keyspace at once, and leaves the freeing of its records to maintenance. Needs every lock.
     *
     * @return completes when the records have been freed
     */
    public CompletableFuture<Void> flush(Keyspace keyspace) {
        for (ChangeListener listener : listeners) {
            listener.beforeFlush(keyspace);
        }
        changes.add(keyspace.size());
        keyspace.noteFlush();
        CompletableFuture<Void> freed = keyspace.discardShards();
        keyspace.reserveCapacity();
        for (ChangeListener listener : listeners) {
            listener.afterFlush(keyspace);
        }
        return freed;
    }

    /** Discards one shard without telling the listeners. Needs every lock, and completes when its memory is free. */
    public CompletableFuture<?> release(Keyspace keyspace, int shard) {
        return keyspace.discardShard(shard);
    }

    /** Tells the listeners that a shard's keys are another store's from now on. Needs every lock. */
    public void announceDeparture(int shard) {
        for (ChangeListener listener : listeners) {
            listener.afterDeparture(shard);
        }
    }

    /** Needs every lock. */
    public void setRoles(Role[] next) {
        if (!Arrays.equals(roles, next)) {
            for (Stripe stripe : stripes) {
                stripe.shards.stream()
                        .filter(shard -> shard.role() != next[shard.number])
                        .forEach(Shard::resetIdleTimes);
                stripe.deadline = Long.MIN_VALUE; // The expirer has passed over the shards that were not active.
            }
            int[] suspended = IntStream.range(0, roles.length)
                    .filter(shard -> roles[shard] == Role.ACTIVE && next[shard] != Role.ACTIVE)
                    .toArray();
            System.arraycopy(next, 0, roles, 0, roles.length);
            for (ChangeListener listener : listeners) {
                Arrays.stream(suspended).forEach(listener::afterSuspension);
            }
            keyspaces.all().forEach(Keyspace::followRoles);
        }
    }

    /**
     * Does a slice of what closed exports have left to do, or answers false if there is nothing. The thread must hold
     * no lock.
     */
    public boolean windDownExport() {
        Export export = closedExports.poll();
        if (export != null && export.windDown()) {
            closedExports.add(export);
        }
        return export != null;
    }

    /** Frees all memory. No thread may use the store any more. */
    @Override
    public void close() {
        try (heap;
                names) {
            while (heap.isOpen() && windDownExport()) {
                // The buffers of exports are outside the heap, so closing the heap would not free them.
            }
            if (MemoryChecker.ON && heap.isOpen()) {
                freeEverything();
                MemoryChecker.requireEmpty(heap);
            }
        }
    }

    public long lockOfShard(int shard) {
        return 1L << (shard & (stripes.length - 1));
    }

    Stripe stripeOf(int shard) {
        return stripes[shard & (stripes.length - 1)];
    }

    /** Frees every block one by one, so that whatever remains in the heap must have leaked. */
    private void freeEverything() {
        for (Stripe stripe : stripes) {
            stripe.wakeMaintenance = () -> {};
            stripe.uncaptured.forEach(Shard::endCapture);
            List.copyOf(stripe.shards).forEach(shard -> {
                var unused = shard.discard();
            });
            while (stripe.freeSome()) {
                // Each step frees a segment.
            }
        }
    }
}
