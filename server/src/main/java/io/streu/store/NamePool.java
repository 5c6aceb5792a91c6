package io.streu.store;

import io.streu.hash.FastHash;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * Interns the names that many values share, so that a value can hold a number in place of one. Thread-safe.
 *
 * <p>Hashes mostly stand for objects, and a million users have the same ten field names. A name enters the pool when
 * {@link NameCounts} has seen it often. It then stays for good, so nothing counts references, and reading takes no lock.
 * Once the pool is full, further names simply stay in their values.
 */
public final class NamePool implements AutoCloseable {
    public static final int ABSENT = -1;

    static final int CAPACITY = 4096;
    static final int MAX_NAME_BYTES = 32;

    /** A number takes up to two bytes, and a shorter name takes no more than that. */
    private static final int MIN_NAME_BYTES = 2;

    private static final int SLOTS = 2 * CAPACITY;

    private final FastHash fastHash;
    private final Buffer names = new Buffer(CAPACITY * MAX_NAME_BYTES);
    private final byte[] lengths = new byte[CAPACITY];

    /** Linear probing over the names' numbers plus one. Setting a slot publishes its name to the other threads. */
    private final AtomicIntegerArray slots = new AtomicIntegerArray(SLOTS);

    private volatile int size;

    NamePool(FastHash fastHash) {
        this.fastHash = fastHash;
    }

    /** Returns the number of a name that a value is about to take, or {@link #ABSENT} if it is not worth sharing. */
    public int intern(Bytes name, NameCounts counts) {
        if (name.length() < MIN_NAME_BYTES || name.length() > MAX_NAME_BYTES) {
            return ABSENT;
        }
        long hash = fastHash.hash(name);
        int number = find(name, hash);
        return number == ABSENT && size < CAPACITY && counts.addAndIsFrequent(hash) ? add(name, hash) : number;
    }

    /** The view stays valid until the store is closed. */
    public void view(int number, Bytes view) {
        names.view(number * MAX_NAME_BYTES, lengths[number], view);
    }

    @Override
    public void close() {
        names.close();
    }

    private int find(Bytes name, long hash) {
        Bytes candidate = new Bytes();
        for (int slot = homeOf(hash), entry; (entry = slots.get(slot)) != 0; slot = (slot + 1) % SLOTS) {
            view(entry - 1, candidate);
            if (candidate.contentEquals(name)) {
                return entry - 1;
            }
        }
        return ABSENT;
    }

    private synchronized int add(Bytes name, long hash) {
        int known = find(name, hash);
        if (known != ABSENT || size == CAPACITY) {
            return known;
        }
        int number = size;
        names.put(number * MAX_NAME_BYTES, name, 0, name.length());
        lengths[number] = (byte) name.length();
        int slot = homeOf(hash);
        while (slots.get(slot) != 0) {
            slot = (slot + 1) % SLOTS;
        }
        slots.set(slot, number + 1);
        size = number + 1;
        return number;
    }

    private static int homeOf(long hash) {
        return (int) hash & (SLOTS - 1);
    }
}
