package io.streu.store;

import io.streu.table.Segment;
import io.streu.table.strategy.Table;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Lists the keys of a keyspace, for one thread. Expired keys are passed over, and a visitor must change nothing.
 *
 * <p>A cursor is a shard's number followed by a {@link Segment position} in it, 50 bits in all. A key's shard and
 * position never change, so a scan returns each key that is present throughout exactly once, whatever resizes happen.
 */
public final class Scanner {
    /** Bounds the work of one step through a keyspace that has become sparse. */
    private static final int MAX_SEGMENTS_PER_KEY = 10;

    private final Access access;

    private final Entry entry;

    @SuppressWarnings("UnusedVariable") // written so that the compiler keeps the loads
    private long touched;

    public Scanner(Access access) {
        this.access = access;

        this.entry = new Entry(access);
    }

    /**
     * Visits every key. The order is the same as long as nothing changes, and is the order of insertion if the keyspace
     * keeps that. Needs every lock.
     */
    public void forEach(Keyspace keyspace, Consumer<Entry> visitor) {
        if (keyspace.config().isOrdered()) {
            forEachByRank(keyspace, visitor);
            return;
        }
        for (Segment segment : keyspace.segments()) {
            visit(keyspace, segment, 0, Segment.END, visitor);
        }
    }

    /** Takes the keys of a {@link #scan}, under their shard's lock. */
    public interface Page {
        /** Called for each shard that the scan reaches, even an empty one. */
        default void enter(int shard) {}

        void add(Entry entry);

        default boolean isFull() {
            return false;
        }
    }

    /**
     * Visits about so many keys from a cursor on, and holds a lock for one segment at a time. The thread must hold
     * every lock, or none.
     *
     * @return the next cursor, or 0 at the end
     */
    public long scan(Keyspace keyspace, long cursor, long count, Page page) {
        Scan scan = new Scan(keyspace, cursor, count, page);
        while (Long.compareUnsigned(scan.cursor, keyspace.shards.length * Segment.END) < 0) {
            access.inShard((int) (scan.cursor / Segment.END), scan);
            if (scan.hasEnough) {
                return scan.cursor;
            }
        }
        return 0;
    }

    /**
     * Visits about so many bytes of one shard's keys from a position on, with their ranks. Keys that have expired are
     * included. Needs that shard's lock.
     *
     * @return the next position, or 0 at the end
     */
    public long scanShard(Keyspace keyspace, int number, long from, long bytes, ObjLongConsumer<Entry> visitor) {
        Shard shard = keyspace.shards[number];
        if (shard == null || shard.directory.size() == 0) {
            return 0;
        }
        Segment segment = shard.directory.segmentAt(from);
        long to = segment.reach(from, Math.max(1, bytes * shard.directory.size() / shard.account.bytes()));
        boolean isWhole = from == segment.start() && to == segment.end();
        Table table = segment.table();
        touched = table.preloadRecords();
        for (int slot = 0; slot < table.slots(); slot++) {
            if (table.get(slot) != 0) {
                entry.view(shard, table.get(slot));
                long position = isWhole ? from : Segment.positionOf(access.store.records.hash(entry.key()));
                if (position >= from && position < to) {
                    visitor.accept(entry, table.rank(slot));
                }
            }
        }
        return to % Segment.END;
    }

    /** As {@link #scanShard}, from start to end. */
    public void forEachInShard(Keyspace keyspace, int number, ObjLongConsumer<Entry> visitor) {
        long position = 0;
        do {
            position = scanShard(keyspace, number, position, Integer.MAX_VALUE, visitor);
        } while (position != 0);
    }

    /** Picks a key at random, or null if there is none. Needs every lock. */
    public @Nullable Entry random(Keyspace keyspace) {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        // Each turn but the last removes an expired key.
        for (long size = keyspace.size(); size > 0; size--) {
            entry.visit(
                    keyspace,
                    shardOfKey(keyspace, random.nextLong(size)).directory.pick(random));
            entry.expireIfDue();
            if (entry.exists()) {
                return entry;
            }
        }
        return null;
    }

    /** Visits the keys in the order of insertion, by merging the ordered lists of all tables. */
    private void forEachByRank(Keyspace keyspace, Consumer<Entry> visitor) {
        record Place(Table table, int slot, long rank) {}
        Queue<Place> heads = new PriorityQueue<>(Comparator.comparingLong(Place::rank));
        keyspace.segments().forEach(segment -> heads.add(new Place(segment.table(), Table.ABSENT, Long.MIN_VALUE)));
        while (!heads.isEmpty()) {
            Place head = heads.remove();
            Table table = head.table();
            if (head.slot() != Table.ABSENT) {
                entry.visit(keyspace, table.get(head.slot()));
                offer(visitor);
            }
            int next = table.after(head.slot());
            if (next != Table.ABSENT) {
                heads.add(new Place(table, next, table.rank(next)));
            }
        }
    }

    private void offer(Consumer<Entry> visitor) {
        if (!access.hasPassed(entry.expiresAt())) {
            visitor.accept(entry);
        }
    }

    private int visit(Keyspace keyspace, Segment segment, long from, long to, Consumer<Entry> visitor) {
        Table table = segment.table();
        int visited = 0;
        for (int slot = 0; slot < table.slots(); slot++) {
            long record = table.get(slot);
            if (record != 0) {
                entry.visit(keyspace, record);
                long position = Segment.positionOf(entry.key().hash());
                if (position >= from && position < to) {
                    visited++;
                    offer(visitor);
                }
            }
        }
        return visited;
    }

    private static Shard shardOfKey(Keyspace keyspace, long index) {
        long before = 0;
        for (int number = 0; number < keyspace.shards.length; number++) {
            Shard shard = keyspace.ownShard(number);
            before += shard == null ? 0 : shard.directory.size();
            if (shard != null && index < before) {
                return shard;
            }
        }
        throw new IndexOutOfBoundsException(index);
    }

    /** One call of {@link #scan}. Each run is a step in one shard. */
    private final class Scan implements Runnable {
        private final Keyspace keyspace;
        private final long count;
        private final Page page;
        private long cursor;
        private long visited;
        private long segments;
        private boolean hasEnough;

        Scan(Keyspace keyspace, long cursor, long count, Page page) {
            this.keyspace = keyspace;
            this.cursor = cursor;
            this.count = count;
            this.page = page;
        }

        @Override
        public void run() {
            int number = (int) (cursor / Segment.END);
            long from = cursor % Segment.END;
            Shard shard = keyspace.ownShard(number);
            page.enter(number);
            if (shard == null || shard.directory.size() == 0) {
                cursor += Segment.END - from;
            } else if (visited >= count || segments++ / MAX_SEGMENTS_PER_KEY > count || page.isFull()) {
                hasEnough = true;
            } else {
                Segment segment = shard.directory.segmentAt(from);
                long to = segment.reach(from, count - visited);
                visited += visit(keyspace, segment, from, to, page::add);
                cursor += to - from;
            }
        }
    }
}
