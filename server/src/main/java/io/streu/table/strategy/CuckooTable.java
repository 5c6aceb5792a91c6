package io.streu.table.strategy;

import io.streu.hash.HashFunction;
import io.streu.hash.Key;
import java.util.Arrays;

/**
 * Cuckoo hashing (Pagh and Rodler, 2001): d tables side by side, with a function each. A key is in one of its d slots,
 * so no search reads more. An insert makes room by moving other keys to their other slots. When that cannot succeed it
 * is refused, and the owner builds a table with newly drawn functions.
 */
final class CuckooTable extends WordTable {
    /** The most slots that one insert searches. */
    private static final int MAX_SEARCH = 8192;

    private final HashFunction[] functions;
    private final int width;

    CuckooTable(TableSpec spec) {
        super(spec, Math.ceilDiv(spec.buckets(), spec.choices()) * spec.choices(), 0);
        functions = new HashFunction[spec.choices()];
        width = slots / functions.length;
        Arrays.setAll(functions, i -> spec.functions().apply(spec.draw() * functions.length + i));
    }

    /** The load at which inserts begin to fail, with so many choices. */
    static double threshold(int choices) {
        return switch (choices) {
            case 2 -> 0.5;
            case 3 -> 0.91;
            case 4 -> 0.97;
            default -> 0.99;
        };
    }

    @Override
    public int find(Key key, ProbeListener listener) {
        for (int table = 0; table < functions.length; table++) {
            int slot = slotIn(table, key);
            listener.visit(ProbeListener.Place.SLOT, slot);
            if (holds(word(slot), key)) {
                return slot;
            }
        }
        return ABSENT;
    }

    @Override
    public boolean insert(Key key, long reference) {
        long word = wordFor(key, 0, reference);
        boolean placed = functions.length == 2 ? kickIn(word, slotIn(0, key)) : searchIn(word, key);
        size += placed ? 1 : 0;
        return placed;
    }

    @Override
    public void remove(int slot) {
        setWord(slot, 0);
        size--;
    }

    @Override
    long firstOffset(Key key) {
        return offsetOfSlot(slotIn(0, key));
    }

    @Override
    long likelyReference(Key key) {
        for (int table = 0; table < functions.length; table++) {
            long word = peekWord(slotIn(table, key));
            if (mayHold(word, key)) {
                return reference(word);
            }
        }
        return 0;
    }

    /** With two tables there is no choice to make: each key that is thrown out goes to the other table. */
    private boolean kickIn(long newWord, int firstSlot) {
        // A walk that ends passes no key more than twice.
        int maxKicks = Math.min(MAX_SEARCH, 2 * size + 2);
        long homeless = swap(firstSlot, newWord);
        int kicks = 0;
        while (homeless != 0 && kicks < maxKicks) {
            homeless = swap(slotIn(++kicks % 2, homeless), homeless);
        }
        if (homeless == 0) {
            return true;
        }
        // Each key knows the slot that it was thrown out of, so the walk can be undone without a log.
        for (; kicks >= 0; kicks--) {
            homeless = swap(slotIn(kicks % 2, homeless), homeless);
        }
        return false;
    }

    /** With more than two tables, a breadth-first search finds the shortest chain of moves before any move is made. */
    private boolean searchIn(long newWord, Key newKey) {
        long[] steps = workspace.words(Math.min(slots, MAX_SEARCH) + functions.length); // (step before, slot)
        int count = 0;
        int free = ABSENT;
        for (int from = ABSENT; from < count && count < MAX_SEARCH && free == ABSENT; from++) {
            Key mover = from == ABSENT ? newKey : workspace.keyOf(get((int) steps[from]));
            for (int table = 0; table < functions.length && free == ABSENT; table++) {
                int slot = slotIn(table, mover);
                if (!workspace.marks.get(slot)) {
                    workspace.marks.set(slot);
                    free = word(slot) == 0 ? count : ABSENT;
                    steps[count++] = (long) from << Integer.SIZE | slot;
                }
            }
        }
        workspace.marks.clear();
        for (int step = free; step != ABSENT; ) {
            int before = (int) (steps[step] >> Integer.SIZE);
            setWord((int) steps[step], before == ABSENT ? newWord : word((int) steps[before]));
            step = before;
        }
        return free != ABSENT;
    }

    private long swap(int slot, long word) {
        long old = word(slot);
        setWord(slot, word);
        return old;
    }

    private int slotIn(int table, long word) {
        return slotIn(table, workspace.keyOf(reference(word)));
    }

    private int slotIn(int table, Key key) {
        return table * width + functions[table].bucket(key, width);
    }
}
