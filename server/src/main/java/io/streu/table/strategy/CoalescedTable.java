package io.streu.table.strategy;

import io.streu.hash.HashFunction;
import io.streu.hash.Key;

/**
 * Coalesced hashing (Williams, 1959), with no cellar. A key whose home is taken goes to any free slot, and is linked to
 * the end of the chain that runs through its home. That slot is some later key's home, so chains merge.
 *
 * <p>Two things always hold: a key is at or after its home in one chain, and no link leads to a key that is at home.
 */
final class CoalescedTable extends WordTable {
    private final HashFunction function;
    private int freeCursor;

    CoalescedTable(TableSpec spec) {
        super(spec, spec.buckets(), 0);
        this.function = spec.function();
    }

    @Override
    public int find(Key key, ProbeListener listener) {
        for (int slot = home(key); slot != ABSENT; slot = next(slot)) {
            listener.visit(ProbeListener.Place.SLOT, slot);
            if (holds(word(slot), key)) {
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
        int slot = home(key);
        if (word(slot) != 0) {
            int last = slotBefore(ABSENT, slot);
            slot = freeSlot();
            link(last, slot);
        }
        setWord(slot, wordFor(key, 0, reference));
        size++;
        return true;
    }

    /**
     * Cuts the chain at the slot. Each key after the cut fills the hole if that is its home, or rejoins its home's
     * chain.
     */
    @Override
    public void remove(int slot) {
        int removedHome = homeOfKeyIn(slot);
        if (removedHome != slot) {
            link(slotBefore(slot, removedHome), ABSENT);
        }
        int hole = slot;
        for (int rest = next(slot); rest != ABSENT; ) {
            int loose = rest;
            rest = next(loose);
            int home = homeOfKeyIn(loose);
            if (home == hole) {
                setWord(hole, word(loose));
                link(hole, ABSENT);
                hole = loose;
            } else {
                link(loose, next(home));
                link(home, loose);
            }
        }
        setWord(hole, 0);
        size--;
    }

    @Override
    long firstOffset(Key key) {
        return offsetOfSlot(home(key));
    }

    @Override
    long likelyReference(Key key) {
        return guessInChain(home(key), key);
    }

    private int freeSlot() {
        do {
            freeCursor = (freeCursor == 0 ? slots : freeCursor) - 1;
        } while (word(freeCursor) != 0);
        return freeCursor;
    }

    private int slotBefore(int target, int from) {
        int slot = from;
        while (next(slot) != target) {
            slot = next(slot);
        }
        return slot;
    }

    private int home(Key key) {
        return function.bucket(key, slots);
    }

    private int homeOfKeyIn(int slot) {
        return home(workspace.keyOf(get(slot)));
    }

    private int next(int slot) {
        return note(word(slot)) - 1;
    }

    private void link(int from, int to) {
        setNote(from, to + 1);
    }
}
