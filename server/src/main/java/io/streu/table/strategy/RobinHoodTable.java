package io.streu.table.strategy;

import io.streu.hash.Key;

/**
 * Robin Hood hashing (Celis, 1986): linear probing in which, of two keys that want a slot, the one farther from home
 * keeps it. The mean distance is the same, but its variance is small, and a search can stop at the first key that is
 * nearer home than the wanted one would be.
 */
final class RobinHoodTable extends LinearTable {
    RobinHoodTable(TableSpec spec) {
        super(spec);
    }

    @Override
    public int find(Key key, ProbeListener listener) {
        int slot = home(key);
        for (int travelled = 0; travelled < slots; travelled++, slot = next(slot)) {
            listener.visit(ProbeListener.Place.SLOT, slot);
            long word = word(slot);
            if (word == 0 || displacement(slot) < travelled) {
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
        int slot = home(key);
        long carried = wordFor(key, slot, reference);
        for (int travelled = 0; word(slot) != 0; travelled++, slot = next(slot)) {
            if (displacement(slot) < travelled) {
                long richer = word(slot);
                travelled = displacement(slot);
                setWord(slot, carried);
                carried = richer;
            }
        }
        setWord(slot, carried);
        size++;
        return true;
    }

    /** Keys stand in the order of their homes, so the shift ends at the first that is at home. */
    @Override
    public void remove(int slot) {
        int hole = slot;
        setWord(hole, 0);
        for (int later = next(hole); word(later) != 0 && displacement(later) > 0; later = next(later)) {
            setWord(hole, word(later));
            setWord(later, 0);
            hole = later;
        }
        size--;
    }
}
