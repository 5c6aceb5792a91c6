package io.streu.table.strategy;

import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.memory.SizeClasses;

/**
 * A collision strategy: a fixed number of slots in one block, each empty or holding a reference.
 *
 * <p>A table never resizes. When it has no room it refuses an insert, and its owner builds another. It holds no
 * addresses, so its block can move. Only {@link #slotOffset} and {@link #guess} may be called without the owner's lock.
 *
 * <p>The calls that every request makes ask first whether this is the default strategy. Once a process has used
 * several, the compiler could otherwise inline none of them.
 */
public abstract class Table {
    /** The slot of a key that is not there. */
    public static final int ABSENT = -1;

    public final RecordAccess records;
    public final Workspace workspace;
    public int size;
    public int tombstones;

    private final Heap heap;
    private final int bytes;
    private long block;

    Table(TableSpec spec, int bytes) {
        this.workspace = spec.workspace();
        this.records = workspace.records;
        this.heap = spec.account().allocator().heap();
        this.bytes = SizeClasses.roundUp(Math.max(1, bytes));
        this.block = spec.account().allocate(this.bytes);
        Memory.clear(heap.addressOf(block), bytes);
    }

    /** Returns the key's slot, or {@link #ABSENT}, and tells the listener where it looked. */
    public abstract int find(Key key, ProbeListener listener);

    /** Adds a key that is absent. If there is no room, answers false and holds the same keys as before. */
    public abstract boolean insert(Key key, long reference);

    /** Empties a slot that holds a reference. Other keys may change slots. */
    public abstract void remove(int slot);

    /** The reference in a slot, or 0. */
    public abstract long get(int slot);

    /** Replaces a slot's reference by another with the same key. */
    public abstract void set(int slot, long reference);

    public abstract int slots();

    /** See {@link #slotOffset}. */
    abstract long firstOffset(Key key);

    /** See {@link #guess}. */
    abstract long likelyReference(Key key);

    /** The m of the load factor n/m. */
    public int buckets() {
        return slots();
    }

    public boolean isTombstone(int slot) {
        return false;
    }

    /**
     * The next slot that holds a key, in the table's own order. {@link #ABSENT} is before the first and after the last.
     */
    public int after(int slot) {
        for (int next = slot + 1; next < slots(); next++) {
            if (get(next) != 0) {
                return next;
            }
        }
        return ABSENT;
    }

    /** The key's place in the order of insertion, or 0 if that is not known. */
    public long rank(int slot) {
        return 0;
    }

    /** An insert that gives the key's rank, which must be no lower than any in the table. */
    boolean insert(Key key, long reference, long rank) {
        return insert(key, reference);
    }

    public final int find(Key key) {
        return find(key, ProbeListener.NONE);
    }

    public final long referenceOf(Key key) {
        if (this instanceof SwissTable swiss) {
            int slot = swiss.find(key, ProbeListener.NONE);
            return slot == ABSENT ? 0 : swiss.get(slot);
        }
        int slot = find(key, ProbeListener.NONE);
        return slot == ABSENT ? 0 : get(slot);
    }

    public final boolean add(Key key, long reference, long rank) {
        return this instanceof SwissTable swiss ? swiss.insert(key, reference) : insert(key, reference, rank);
    }

    /** Where in the heap a search for the key will read first, so that a batch can load it early. */
    public final long slotOffset(Key key) {
        return this instanceof SwissTable swiss ? swiss.firstOffset(key) : firstOffset(key);
    }

    /**
     * What the search is likely to read next: usually the record that it will check first. Without the lock it may be
     * nonsense.
     */
    public final long guess(Key key) {
        return this instanceof SwissTable swiss ? swiss.likelyReference(key) : likelyReference(key);
    }

    /** Loads all its records side by side. The caller must store the result, or the compiler drops the reads. */
    public final long preloadRecords() {
        long[] references = workspace.words(size + 1);
        int count = 0;
        for (int slot = 0; slot < slots(); slot++) {
            references[count] = get(slot);
            count += Long.signum(references[count]);
        }
        return heap.preload(references, 0, count);
    }

    public final int size() {
        return size;
    }

    /** The slots that hold no key, yet lengthen searches as if they did. */
    public final int tombstones() {
        return tombstones;
    }

    public final int bytes() {
        return bytes;
    }

    public final int bytesPerKey() {
        return bytes / Math.max(1, size);
    }

    public final void free(Account account) {
        account.free(block);
    }

    /** Moves the block if it is keeping a sparse slab alive. */
    public final void compact(Allocator allocator) {
        if (allocator.isStranded(block)) {
            block = allocator.move(block);
        }
    }

    final long offsetOf(long position) {
        return block + position;
    }

    public final long addressOf(long position) {
        return heap.addressOf(block + position);
    }

    final long peek(long position) {
        return heap.peek(block + position);
    }
}
