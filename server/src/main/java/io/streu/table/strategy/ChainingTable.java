package io.streu.table.strategy;

import io.streu.hash.HashFunction;
import io.streu.hash.Key;
import io.streu.memory.Memory;

/**
 * Separate chaining: each bucket heads a list of the keys that hash to it.
 *
 * <p>The slots are the lists' nodes, and the heads follow them. A link is a slot's number plus one, so that 0 ends a
 * list. Freed nodes make a list of their own.
 */
class ChainingTable extends WordTable {
    private final HashFunction function;
    private final int buckets;
    private int freed = ABSENT;

    ChainingTable(TableSpec spec) {
        this(spec, 0);
    }

    ChainingTable(TableSpec spec, int extraBytes) {
        super(spec, spec.keys(), spec.buckets() * Integer.BYTES + extraBytes);
        this.function = spec.function();
        this.buckets = spec.buckets();
    }

    @Override
    public final int find(Key key, ProbeListener listener) {
        int bucket = function.bucket(key, buckets);
        listener.visit(ProbeListener.Place.HEAD, bucket);
        for (int node = head(bucket); node != ABSENT; node = next(node)) {
            listener.visit(ProbeListener.Place.SLOT, node);
            if (holds(word(node), key)) {
                return node;
            }
        }
        return ABSENT;
    }

    @Override
    public boolean insert(Key key, long reference) {
        return addNode(key, reference) != ABSENT;
    }

    @Override
    public void remove(int slot) {
        int bucket = function.bucket(workspace.keyOf(get(slot)), buckets);
        int before = head(bucket);
        if (before == slot) {
            setHead(bucket, next(slot));
        } else {
            while (next(before) != slot) {
                before = next(before);
            }
            setNote(before, next(slot) + 1);
        }
        setWord(slot, 0);
        setNote(slot, freed + 1);
        freed = slot;
        size--;
    }

    @Override
    public final int buckets() {
        return buckets;
    }

    @Override
    long firstOffset(Key key) {
        return offsetOf(headPosition(function.bucket(key, buckets)));
    }

    @Override
    long likelyReference(Key key) {
        return guessInChain((int) peek(headPosition(function.bucket(key, buckets))) - 1, key);
    }

    /** Returns the new node, or {@link #ABSENT} if none is left. */
    final int addNode(Key key, long reference) {
        if (size == slots) {
            return ABSENT;
        }
        int node = size; // with none freed, the nodes in use are the first ones
        if (freed != ABSENT) {
            node = freed;
            freed = next(node);
        }
        int bucket = function.bucket(key, buckets);
        setWord(node, wordFor(key, head(bucket) + 1, reference));
        setHead(bucket, node);
        size++;
        return node;
    }

    final long headPosition(int bucket) {
        return extra((long) bucket * Integer.BYTES);
    }

    private int next(int node) {
        return note(word(node)) - 1;
    }

    private int head(int bucket) {
        return Memory.getInt(addressOf(headPosition(bucket))) - 1;
    }

    private void setHead(int bucket, int node) {
        Memory.putInt(addressOf(headPosition(bucket)), node + 1);
    }
}
