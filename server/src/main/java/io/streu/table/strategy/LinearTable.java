package io.streu.table.strategy;

import io.streu.hash.HashFunction;
import io.streu.hash.Key;

/**
 * Linear probing: a key takes the first free slot from its home on. A removal shifts later keys back (Knuth's algorithm
 * 6.4 R), so there are no tombstones. Each slot notes its key's home, so that shifting reads no record.
 */
class LinearTable extends WordTable {
    private final HashFunction function;

    LinearTable(TableSpec spec) {
        super(spec, spec.buckets(), 0);
        this.function = spec.function();
    }

    @Override
    public int find(Key key, ProbeListener listener) {
        int slot = home(key);
        for (int travelled = 0; travelled < slots; travelled++, slot = next(slot)) {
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
    public boolean insert(Key key, long reference) {
        if (size == slots) {
            return false;
        }
        int home = home(key);
        int slot = home;
        while (word(slot) != 0) {
            slot = next(slot);
        }
        setWord(slot, wordFor(key, home, reference));
        size++;
        return true;
    }

    @Override
    public void remove(int slot) {
        int hole = slot;
        setWord(hole, 0);
        for (int later = next(hole); word(later) != 0; later = next(later)) {
            boolean passedTheHole = displacement(later) >= distance(hole, later);
            if (passedTheHole) {
                setWord(hole, word(later));
                setWord(later, 0);
                hole = later;
            }
        }
        size--;
    }

    @Override
    final long firstOffset(Key key) {
        return offsetOfSlot(home(key));
    }

    @Override
    final long likelyReference(Key key) {
        for (int i = 0, slot = home(key); i < GUESSED_SLOTS; i++, slot = next(slot)) {
            long word = peekWord(slot);
            if (word == 0 || mayHold(word, key)) {
                return reference(word);
            }
        }
        return 0;
    }

    final int home(Key key) {
        return function.bucket(key, slots);
    }

    final int next(int slot) {
        return slot + 1 == slots ? 0 : slot + 1;
    }

    /** How far the key in a slot is from its home. */
    final int displacement(int slot) {
        return distance(note(word(slot)), slot);
    }

    private int distance(int from, int to) {
        return to >= from ? to - from : to - from + slots;
    }
}
