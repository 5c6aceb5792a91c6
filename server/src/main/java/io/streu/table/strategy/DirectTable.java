package io.streu.table.strategy;

import io.streu.hash.Key;

/**
 * Direct addressing: the key is an integer, and is the index. Nothing is hashed, and no keys are compared.
 *
 * <p>A table of m slots covers one page of m consecutive keys: that of the first key put into it. It refuses any other
 * page, and the directory then splits. So only the pages in use take memory.
 */
final class DirectTable extends WordTable {
    private long firstKey;

    DirectTable(TableSpec spec) {
        super(spec, spec.buckets(), 0);
    }

    @Override
    public int find(Key key, ProbeListener listener) {
        int slot = slotOf(key);
        if (slot == ABSENT) {
            return ABSENT;
        }
        listener.visit(ProbeListener.Place.SLOT, slot);
        return word(slot) == 0 ? ABSENT : slot;
    }

    @Override
    public boolean insert(Key key, long reference) {
        if (size == 0) {
            firstKey = key.toLong(0) / slots * slots;
        }
        int slot = slotOf(key);
        if (slot != ABSENT) {
            setWord(slot, reference);
            size++;
        }
        return slot != ABSENT;
    }

    @Override
    public void remove(int slot) {
        setWord(slot, 0);
        size--;
    }

    @Override
    long firstOffset(Key key) {
        return offsetOfSlot(slotOf(key));
    }

    @Override
    long likelyReference(Key key) {
        return peekWord(slotOf(key));
    }

    private int slotOf(Key key) {
        long index = key.toLong(-1) - firstKey;
        return index >= 0 && index < slots && firstKey >= 0 ? (int) index : ABSENT;
    }
}
