package io.streu.table.strategy;

import io.streu.hash.HashFunction;
import io.streu.hash.Key;

/**
 * Open addressing with probes that jump. No slot can tell which searches passed over it, so a removal leaves a
 * tombstone, which a later insert may take and a rebuild clears.
 */
abstract class ProbingTable extends WordTable {
    private static final long TOMBSTONE = Long.MIN_VALUE;

    private final HashFunction function;

    ProbingTable(TableSpec spec, int slots) {
        super(spec, slots, 0);
        this.function = spec.function();
    }

    /**
     * How far from home the i-th probe is, for i from 1. In a table of m slots, the first m probes, home included,
     * reach every slot.
     */
    abstract long offset(long i, long code);

    @Override
    public final int find(Key key, ProbeListener listener) {
        long code = function.code(key);
        int home = function.bucket(code, slots);
        for (int i = 0; i < slots; i++) {
            int slot = probe(home, i, code);
            listener.visit(ProbeListener.Place.SLOT, slot);
            long word = word(slot);
            if (word == 0) {
                break;
            }
            if (holds(word, key)) {
                return slot;
            }
        }
        return ABSENT;
    }

    @Override
    public final boolean insert(Key key, long reference) {
        long code = function.code(key);
        int home = function.bucket(code, slots);
        for (int i = 0; i < slots; i++) {
            int slot = probe(home, i, code);
            if (get(slot) == 0) {
                tombstones -= isTombstone(slot) ? 1 : 0;
                setWord(slot, wordFor(key, 0, reference));
                size++;
                return true;
            }
        }
        return false;
    }

    @Override
    public final void remove(int slot) {
        setWord(slot, TOMBSTONE);
        tombstones++;
        size--;
    }

    @Override
    public final boolean isTombstone(int slot) {
        return word(slot) == TOMBSTONE;
    }

    @Override
    final long firstOffset(Key key) {
        return offsetOfSlot(function.bucket(key, slots));
    }

    @Override
    final long likelyReference(Key key) {
        long code = function.code(key);
        int home = function.bucket(code, slots);
        for (int i = 0; i < GUESSED_SLOTS; i++) {
            long word = peekWord(probe(home, i, code));
            if (word == 0 || mayHold(word, key)) {
                return reference(word);
            }
        }
        return 0;
    }

    private int probe(int home, int i, long code) {
        return i == 0 ? home : Math.floorMod(home + offset(i, code), slots);
    }

    static boolean isPrime(int number) {
        for (int divisor = 2; divisor <= number / divisor; divisor++) {
            if (number % divisor == 0) {
                return false;
            }
        }
        return number > 1;
    }
}
