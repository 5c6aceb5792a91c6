package io.streu.store.eviction;

import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.Heap;
import io.streu.memory.MemoryChecker;
import io.streu.memory.WordQueue;
import io.streu.store.Budget;
import io.streu.store.Entry;
import io.streu.store.EvictionPolicy;
import io.streu.store.Evictor;
import io.streu.store.Prefetcher;
import io.streu.store.Shard;
import io.streu.store.Store;
import io.streu.store.Stripe;
import org.jspecify.annotations.Nullable;

/**
 * S3-FIFO (Yang, Zhang, Qiu, Yue and Rashmi, 2023), in about three bytes a key.
 *
 * <p>Most keys are used once, so a new key goes on <em>probation</em>, in a small queue. If it has not been used again
 * when it comes out, it is evicted, and so a scan displaces little. Otherwise it joins the main part, which is a clock
 * over the tables themselves and needs no queue: the hand takes one use from each key that it passes, and evicts the
 * first that has none. Evicted keys leave a ghost in the {@link GhostTable}, and a key that comes back to its ghost
 * skips probation.
 *
 * <pre>
 * usage: | ticket 8 | uses 2 |
 * </pre>
 *
 * <p>A record may be freed while its place in the queue remains. The ticket, which is 0 in the main part, ties a record
 * to its place, so that a later record at the same address is not taken for it. Until the first eviction there is no
 * queue.
 */
final class S3FifoEvictor extends Evictor {
    private static final int MAX_USES = 3;
    private static final int TICKET_SHIFT = 2;
    private static final int TICKETS = 255;

    /** The paper uses a tenth. With that share, some database traces miss more often than under LRU. */
    private static final double PROBATION_SHARE = 0.2;

    /** After passing over so many keys, an eviction takes the next whatever its uses. */
    private static final int MAX_REPRIEVES = 256;

    /**
     * A stale entry of the queue may point at anything, so this bounds what is read there. Longer keys skip probation.
     */
    private static final int MAX_KEY_BYTES = 1024;

    private final ClockHand hand;
    private final WordQueue queue;
    private final GhostTable ghosts;
    private final Key key = new Key();
    private final Heap heap;
    private final long[] places = new long[WordQueue.BLOCK_WORDS];
    private final long[] offsets = new long[WordQueue.BLOCK_WORDS];

    @SuppressWarnings("UnusedVariable") // written so that the compiler keeps the loads
    private long touched;

    private boolean evicting;

    private long ticketsGiven;

    /** A shard that joins brings usages that mean nothing here. Until this lap, the hand clears tickets. */
    private long trustedLap;

    S3FifoEvictor(Store store, Budget budget, Stripe stripe) {
        super(store, budget, stripe, EvictionPolicy.S3_FIFO);
        hand = new ClockHand(store, shards, policy.isOnlyExpiring());
        heap = store.heap;
        Account account = new Account(stripe.arena.allocator, this::charge);
        queue = new WordQueue(account);
        ghosts = new GhostTable(account);
    }

    @Override
    public void touch(long record) {
        int usage = records.usage(record);
        if ((usage & MAX_USES) < MAX_USES) {
            records.setUsage(record, usage + 1);
        }
    }

    @Override
    public void admit(Shard shard, long record, Key key) {
        if (!evicting) {
            return;
        }
        if (ghosts.take(key.hash() + shard.evictorIndex) || key.length() > MAX_KEY_BYTES) {
            touch(record);
        } else {
            enqueue(shard, record);
        }
    }

    @Override
    public long admissionOffset(Shard shard, Key key) {
        return evicting ? ghosts.offsetOf(key.hash() + shard.evictorIndex) : 0;
    }

    @Override
    public void moved(Shard shard, long record) {
        if (evicting && records.usage(record) > MAX_USES && records.keyLength(record) <= MAX_KEY_BYTES) {
            enqueue(shard, record);
        }
    }

    @Override
    public void displaced(long record) {
        records.setUsage(record, records.usage(record) & MAX_USES);
    }

    @Override
    public boolean selectVictim(Entry entry) {
        evicting = true;
        ghosts.fit(keys);
        for (int reprieves = 0; queue.size() > PROBATION_SHARE * keys && reprieves < MAX_REPRIEVES; reprieves++) {
            long record = reference(queue.peek());
            Shard shard = dequeue();
            if (shard != null && records.usage(record) == 0) {
                return aim(entry, shard, record);
            }
            if (shard != null) {
                records.setUsage(record, 0);
            }
        }
        for (long reprieves = 0, record; (record = hand.next()) != 0; reprieves++) {
            int usage = records.usage(record);
            if (usage == 0 || reprieves == MAX_REPRIEVES) {
                return aim(entry, hand.shard(), record);
            }
            if (usage <= MAX_USES) {
                records.setUsage(record, usage - 1);
            } else if (hand.laps() < trustedLap) {
                displaced(record);
            }
        }
        return false;
    }

    @Override
    public void addShard(Shard shard) {
        super.addShard(shard);
        if (shard.directory.size() > 0) {
            trustedLap = hand.laps() + 2;
        }
    }

    @Override
    public void removeShard(Shard shard) {
        super.removeShard(shard);
        if (keys == 0) {
            evicting = false;
            queue.clear();
            ghosts.clear();
        }
    }

    private boolean aim(Entry entry, Shard shard, long record) {
        entry.visit(shard.keyspace, record);
        ghosts.add(entry.key().hash() + shard.evictorIndex);
        return true;
    }

    /** Puts a record on probation. When no evictions empty the queue, its oldest keys pass on to the main part. */
    private void enqueue(Shard shard, long record) {
        for (int i = 0; i < 2 && queue.size() > keys / 2 + MAX_REPRIEVES; i++) {
            dequeue();
        }
        int uses = records.usage(record) & MAX_USES;
        boolean queued = queue.offer((long) shard.evictorIndex << Heap.BLOCK_BITS | record);
        records.setUsage(record, queued ? ticket(ticketsGiven++) << TICKET_SHIFT | uses : uses);
    }

    /**
     * Removes the oldest entry of the queue. If its record still lives, clears the record's ticket and returns its
     * shard.
     */
    private @Nullable Shard dequeue() {
        loadAhead();
        int ticket = ticket(ticketsGiven - queue.size());
        long place = queue.remove();
        long record = reference(place);
        MemoryChecker.tolerateStaleReads(true);
        Shard shard = records.usage(record) >>> TICKET_SHIFT == ticket ? viewKeyAt(place) : null;
        boolean lives = shard != null && shard.directory.get(key) == record;
        MemoryChecker.tolerateStaleReads(false);
        if (!lives) {
            return null;
        }
        displaced(record);
        return shard;
    }

    /** Loads the records at the front of the queue side by side, and then their slots and ghosts. */
    private void loadAhead() {
        int count = queue.peekBlock(places);
        if (count == 0) {
            return;
        }
        for (int i = 0; i < count; i++) {
            offsets[i] = reference(places[i]);
        }
        touched = heap.preloadRanges(offsets, count, Prefetcher.RECORD_BYTES) + heap.preloadSlabs(offsets, count);
        MemoryChecker.tolerateStaleReads(true);
        for (int i = 0; i < count; i++) {
            Shard shard = viewKeyAt(places[i]);
            if (shard != null) {
                stripe.prefetcher.add(shard.keyspace, key, true);
            }
        }
        stripe.prefetcher.run();
        MemoryChecker.tolerateStaleReads(false);
    }

    /**
     * Views and hashes what may be the key of a queue entry, and returns its shard. Returns null if it cannot be a key.
     */
    private @Nullable Shard viewKeyAt(long place) {
        Shard shard = shards.get((int) (place >>> Heap.BLOCK_BITS));
        records.viewKey(reference(place), key);
        if (shard == null || key.length() < 0 || key.length() > MAX_KEY_BYTES) {
            return null;
        }
        shard.keyspace.store.hash(key, shard.number);
        shard.keyspace.route(key);
        return shard;
    }

    private static int ticket(long number) {
        return 1 + (int) (number % TICKETS);
    }

    private static long reference(long place) {
        return place & (Heap.MAX_BYTES - 1);
    }
}
