package io.streu.store;

import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.Bytes;
import io.streu.memory.Heap;
import io.streu.table.Directory;
import io.streu.table.Rebuilder;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.Queue;
import java.util.SequencedSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One of the store's locks, with everything that it guards: some shards of every keyspace, and their allocator. */
public final class Stripe {
    public final int number;
    final SpinLock lock = new SpinLock();
    public final Allocator allocator;
    public final Records records;
    final Rebuilder rebuilder;
    public final Prefetcher prefetcher;
    public final Set<Shard> shards = new LinkedHashSet<>();

    public final MemberTables tables = new MemberTables();

    /** The allocators of those member tables that have one to themselves. */
    public final Set<Allocator> ownSlabs = new LinkedHashSet<>();

    /** Views that the member tables share. */
    final Key memberKey = new Key();

    final Key memberName = new Key();
    final Bytes memberValue = new Bytes();

    /** Shards whose tables are not yet as their keyspace is defined. */
    public final SequencedSet<Shard> rehashing = new LinkedHashSet<>();

    /** Flushed shards and deleted collections, whose records are still to be freed. */
    public final Queue<Debris> debris = new ArrayDeque<>();

    /** How far the first of those has been freed. */
    public long reapedPosition;

    /** The running capture, until this stripe has given it everything, and the shards that it is still owed. */
    public @Nullable Capture capture;

    public final Queue<Shard> uncaptured = new ArrayDeque<>();


    /** Wakes this stripe's janitor. */
    public Runnable wakeMaintenance = () -> {};

    Stripe(int number, Heap heap, Records records, Prefetcher prefetcher) {
        this.prefetcher = prefetcher;
        this.number = number;
        this.records = records;
        this.allocator = new Allocator(heap);
        this.rebuilder = new Rebuilder(heap, records);
    }

    void rehashSoon(Shard shard) {
        if (rehashing.add(shard) && rehashing.size() == 1) {
            wakeMaintenance.run();
        }
    }

    void discard(Directory directory, Account account, Runnable whenFreed) {
        ownSlabs.remove(account.allocator());
        debris.add(new Debris(directory, account, whenFreed));
        if (debris.size() == 1) {
            wakeMaintenance.run();
        }
    }

    public record Debris(Directory directory, Account account, Runnable whenFreed) {}
}
