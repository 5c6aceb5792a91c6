package io.streu.table.strategy;

import io.streu.hash.Key;
import io.streu.memory.Memory;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Chaining, with a doubly linked list through all nodes in the order of their insertion.
 *
 * <pre>
 * for each node, after the heads: | rank 8 | older 4 | newer 4 |
 * </pre>
 *
 * <p>A key's rank is its place in the whole keyspace's order, by which the lists of many tables can be merged.
 */
public final class LinkedTable extends ChainingTable {
    private static final int RANK = 0;
    private static final int OLDER = RANK + Long.BYTES;
    private static final int NEWER = OLDER + Integer.BYTES;
    private static final int NODE_BYTES = NEWER + Integer.BYTES;

    private int oldest = ABSENT;
    private int newest = ABSENT;

    /** Restored ranks arrive in any order, and the list is sorted when it is next read. */
    private boolean unsorted;

    LinkedTable(TableSpec spec) {
        super(spec, spec.keys() * NODE_BYTES);
    }

    @Override
    public boolean insert(Key key, long reference) {
        return insert(key, reference, newest == ABSENT ? 0 : rank(newest) + 1);
    }

    @Override
    boolean insert(Key key, long reference, long rank) {
        int node = addNode(key, reference);
        if (node != ABSENT) {
            Memory.putLong(field(node, RANK), rank);
            join(newest, node);
            join(node, ABSENT);
        }
        return node != ABSENT;
    }

    @Override
    public void remove(int slot) {
        join(Memory.getInt(field(slot, OLDER)), Memory.getInt(field(slot, NEWER)));
        super.remove(slot);
    }

    @Override
    public int after(int slot) {
        if (unsorted && slot == ABSENT) {
            sort();
        }
        return slot == ABSENT ? oldest : Memory.getInt(field(slot, NEWER));
    }

    @Override
    public long rank(int slot) {
        return Memory.getLong(field(slot, RANK));
    }

    public void setRank(int slot, long rank) {
        Memory.putLong(field(slot, RANK), rank);
        unsorted = true;
    }

    private void sort() {
        unsorted = false;
        List<Integer> nodes = IntStream.iterate(oldest, node -> node != ABSENT, this::after)
                .boxed()
                .sorted(Comparator.comparingLong(this::rank))
                .toList();
        int older = ABSENT;
        for (int node : nodes) {
            join(older, node);
            older = node;
        }
        join(older, ABSENT);
    }

    private void join(int older, int newer) {
        if (older == ABSENT) {
            oldest = newer;
        } else {
            Memory.putInt(field(older, NEWER), newer);
        }
        if (newer == ABSENT) {
            newest = older;
        } else {
            Memory.putInt(field(newer, OLDER), older);
        }
    }

    private long field(int node, int field) {
        return addressOf(headPosition(buckets()) + (long) node * NODE_BYTES + field);
    }
}
