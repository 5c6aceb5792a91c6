package io.streu.store;

import io.streu.memory.Heap;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.Queue;
import java.util.SequencedSet;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** One of the store's locks, with everything that it guards: some shards of every keyspace, and their memory. */
public final class Stripe {
    public final int number;
    public final Arena arena;
    public final Records records;
    public final Prefetcher prefetcher;
    public final Set<Shard> shards = new LinkedHashSet<>();
    public final Structures structures = new Structures();

    /** The shards whose tables have not yet been converted to their keyspace's definition. */
    public final SequencedSet<Shard> rehashing = new LinkedHashSet<>();

    /** No key here has an earlier deadline, apart from those that the expirer's present pass has yet to reach. */
    public long deadline = Long.MAX_VALUE;

    /** The running capture, until this stripe has given it everything. */
    public @Nullable Capture capture;

    /** The shards that the running capture has not finished. */
    public final Queue<Shard> uncaptured = new ArrayDeque<>();

    /** Asks, from any thread, for this stripe's maintenance to run soon. */
    public Runnable wakeMaintenance = () -> {};

    /** Flushed shards and deleted structures that wait to be freed. A thread without the lock may add a large draft. */
    private final Queue<Garbage> garbage = new ConcurrentLinkedQueue<>();

    private final SpinLocks spinLocks;

    Stripe(int number, SpinLocks spinLocks, Heap heap, Records records, NamePool names, Prefetcher prefetcher) {
        this.prefetcher = prefetcher;
        this.number = number;
        this.spinLocks = spinLocks;
        this.records = records;
        this.arena = new Arena(this, heap, records, names);
    }

    /** Writes only for a new earliest deadline, so that the cache line stays shared among the cores. */
    public void noteDeadline(long millis) {
        if (millis < deadline) {
            deadline = millis;
        }
    }

    public boolean hasGarbage() {
        return !garbage.isEmpty();
    }

    /** Frees a slice of the oldest garbage, or answers false if there is none. */
    public boolean freeSome() {
        Garbage oldest = garbage.peek();
        if (oldest != null && !oldest.freeSome()) {
            garbage.remove();
        }
        return oldest != null;
    }

    /** Takes the lock, after the threads that are already waiting. Most work does that through an {@link Access}. */
    void lockForSlice() {
        spinLocks.yieldToWaiters(number);
        spinLocks.lock(number);
    }

    void unlock() {
        spinLocks.unlock(number);
    }

    void rehashSoon(Shard shard) {
        if (rehashing.add(shard) && rehashing.size() == 1) {
            wakeMaintenance.run();
        }
    }

    void freeLater(Garbage more) {
        boolean wasIdle = garbage.isEmpty();
        garbage.add(more);
        if (wasIdle) {
            wakeMaintenance.run();
        }
    }
}
