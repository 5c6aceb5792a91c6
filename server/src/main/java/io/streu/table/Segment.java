package io.streu.table;

import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.table.strategy.Table;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;

/**
 * The keys whose hashes share their top {@code depth} bits, in one table.
 *
 * <p>A segment covers a range of <em>positions</em>, a key's position being the top 40 bits of its hash. Splits and
 * merges redraw the ranges but move no key's position, which makes a position a cursor that stays valid.
 */
public final class Segment {
    public static final int POSITION_BITS = 40;

    /** The position after the last. */
    public static final long END = 1L << POSITION_BITS;

    final Layout layout;

    /** The size that was asked for, which the table may have rounded up. */
    final int buckets;

    private final int limit;
    private final long start;
    private final int depth;
    private final Table table;
    private long deadline;

    Segment(long start, int depth, Layout layout, int buckets, Table table, long deadline) {
        this.layout = layout;
        this.buckets = buckets;
        this.limit = layout.limit(buckets, start, depth);
        this.start = start;
        this.depth = depth;
        this.table = table;
        this.deadline = deadline;
    }

    public static long positionOf(long hash) {
        return hash >>> (Long.SIZE - POSITION_BITS);
    }

    static long span(int depth) {
        return END >>> depth;
    }

    public long start() {
        return start;
    }

    public long end() {
        return start + span(depth);
    }

    public int depth() {
        return depth;
    }

    /**
     * The end of a range from a position that is likely to hold so many keys, erring on the wide side to save a second
     * look.
     */
    public long reach(long from, long keys) {
        double share = (keys + Math.sqrt((double) keys)) / Math.max(1, table.size());
        // The keys of a direct page are not spread over its positions.
        return config().isDirect() ? end() : Math.min(end(), from + (long) Math.ceil(Math.min(1, share) * span(depth)));
    }

    /** The bits that the hashes of its keys begin with. */
    public long number() {
        return start / span(depth);
    }

    /** The configuration with which the segment was built. Its keyspace may have been altered since. */
    public TableConfig config() {
        return layout.config();
    }

    /** The number of keys that the segment can hold. */
    public int limit() {
        return limit;
    }

    /** Moves the table out of sparse slabs, and has the mover move its records, for each of which it returns the new place. */
    public void compact(Allocator allocator, LongUnaryOperator mover) {
        table.compact(allocator);
        for (int slot = 0; slot < table.slots(); slot++) {
            long record = table.get(slot);
            if (record != 0 && allocator.isStranded(record)) {
                table.set(slot, mover.applyAsLong(record));
            }
        }
    }

    /** Frees the table and its records, and reports each record first. */
    void free(Account account, LongConsumer beforeFree) {
        for (int slot = 0; slot < table.slots(); slot++) {
            long record = table.get(slot);
            if (record != 0) {
                beforeFree.accept(record);
                account.free(record);
            }
        }
        table.free(account);
    }

    boolean isFull() {
        return table.size + table.tombstones >= limit;
    }

    public Table table() {
        return table;
    }

    /** No record here has an earlier deadline. */
    public long deadline() {
        return deadline;
    }

    public void setDeadline(long deadline) {
        this.deadline = deadline;
    }
}
