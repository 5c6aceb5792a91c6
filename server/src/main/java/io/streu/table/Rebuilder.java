package io.streu.table;

import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.Heap;
import io.streu.memory.OutOfRoomException;
import io.streu.table.strategy.RecordAccess;
import io.streu.table.strategy.Table;
import io.streu.table.strategy.Workspace;
import java.util.Arrays;
import java.util.Comparator;

/**
 * Builds new segments from the keys of old ones. Every resize, redraw and change of strategy is this one operation.
 *
 * <p>Not thread-safe. Directories under one lock share a rebuilder, and with it the working arrays.
 */
public final class Rebuilder {
    private static final int DRAWS_PER_SIZE = 6;
    private static final int MAX_DRAWS = 4 * DRAWS_PER_SIZE;

    private final Heap heap;
    private final Workspace workspace;
    private final RecordAccess records;
    private final Key key = new Key();
    private long[] references = new long[0];
    private long[] hashes = new long[0];
    private long[] ranks = new long[0];
    private int[] picked = new int[0];
    private int count;
    private boolean anyExpires;

    @SuppressWarnings("UnusedVariable") // written so that the compiler keeps the loads
    private long touched;

    public Rebuilder(Heap heap, RecordAccess records) {
        this.heap = heap;
        this.records = records;
        this.workspace = new Workspace(records);
    }

    public Workspace workspace() {
        return workspace;
    }

    void clear() {
        count = 0;
        anyExpires = false;
    }

    /** Notes the reference, hash and rank of each key in the segment. */
    void gather(Segment segment) {
        Table table = segment.table();
        ensureCapacity(count + table.size() + 1);
        int first = count;
        int end = first;
        boolean ordered = segment.config().isOrdered();
        for (int slot = 0, slots = table.slots(); slot < slots; slot++) {
            references[end] = table.get(slot);
            ranks[end] = ordered ? table.rank(slot) : 0;
            end += Long.signum(references[end]);
        }
        anyExpires |= segment.deadline() != Long.MAX_VALUE;
        touched = heap.preload(references, first, end);
        for (int i = first; i < end; i++) {
            Key found = workspace.keyOf(references[i]);
            segment.layout.route(found);
            hashes[i] = found.hash();
        }
        count = end;
    }

    /**
     * Builds a segment of those gathered keys that fall in its range.
     *
     * @param spareKeys for which it must have room as well
     * @param firstDraw the first of the functions to try, if the strategy redraws
     */
    Segment build(Account account, Layout layout, long start, int depth, int spareKeys, int firstDraw) {
        int keys = pick(start, depth);
        if (layout.config().isOrdered()) {
            sortByRank(layout, keys);
        }
        for (int draws = 0; draws < MAX_DRAWS; draws++) {
            int buckets = layout.bucketsFor(keys + spareKeys, depth) << (draws / DRAWS_PER_SIZE);
            Table table = layout.build(account, workspace, buckets, firstDraw + draws);
            if (fill(table, keys)) {
                return new Segment(start, depth, layout, buckets, table, earliestDeadline(keys));
            }
            table.free(account);
        }
        throw new OutOfRoomException("no hash function that was drawn can place these keys");
    }

    private boolean fill(Table table, int keys) {
        for (int i = 0; i < keys; i++) {
            int at = picked[i];
            records.viewKey(references[at], key);
            key.setHash(hashes[at]);
            if (!table.add(key, references[at], ranks[at])) {
                return false;
            }
        }
        return true;
    }

    private long earliestDeadline(int keys) {
        long deadline = Long.MAX_VALUE;
        for (int i = 0; i < keys && anyExpires; i++) {
            deadline = Math.min(deadline, records.deadline(references[picked[i]]));
        }
        return deadline;
    }

    /**
     * Selects the gathered keys that fall in a range. It has no branch, because in a split the processor would guess
     * half of them wrong.
     */
    private int pick(long start, int depth) {
        int keys = 0;
        for (int i = 0; i < count; i++) {
            picked[keys] = i;
            keys += 1 - Long.signum((Segment.positionOf(hashes[i]) ^ start) >>> (Segment.POSITION_BITS - depth));
        }
        return keys;
    }

    private void sortByRank(Layout layout, int keys) {
        for (int i = 0; i < keys; i++) {
            ranks[picked[i]] = ranks[picked[i]] == 0 ? layout.nextEarlyRank() : ranks[picked[i]];
        }
        Integer[] sorted = Arrays.stream(picked, 0, keys).boxed().toArray(Integer[]::new);
        Arrays.sort(sorted, Comparator.comparingLong(at -> ranks[at]));
        for (int i = 0; i < keys; i++) {
            picked[i] = sorted[i];
        }
    }

    private void ensureCapacity(int keys) {
        if (references.length < keys) {
            references = Arrays.copyOf(references, keys + keys / 2);
            hashes = Arrays.copyOf(hashes, references.length);
            ranks = Arrays.copyOf(ranks, references.length);
            picked = new int[references.length];
        }
    }
}
