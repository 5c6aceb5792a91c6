package io.streu.table.strategy;

import io.streu.hash.Key;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.memory.OutOfRoomException;

/**
 * A table whose slots are single words.
 *
 * <pre>
 * 63                   40 39              0
 * |    tag    |   note   |    reference    |
 * </pre>
 *
 * <p>The note is the strategy's own: a link, or the key's home slot. It is just wide enough for a slot's number, and
 * the bits left over are a tag from the key's fast hash, which spares a search nearly every record but the right one.
 */
abstract class WordTable extends Table {
    /** How many slots a guess follows before it gives up. */
    static final int GUESSED_SLOTS = 8;

    private static final long REFERENCE_MASK = Heap.MAX_BYTES - 1;

    protected final int slots;
    private final int tagShift;

    /** The slots come first in the block, and then so many bytes for the strategy. */
    WordTable(TableSpec spec, int slots, int extraBytes) {
        super(spec, checked(slots) * Long.BYTES + extraBytes);
        this.slots = slots;
        this.tagShift = Heap.BLOCK_BITS + Integer.SIZE - Integer.numberOfLeadingZeros(slots);
    }

    @Override
    public final int slots() {
        return slots;
    }

    @Override
    public final long get(int slot) {
        return reference(word(slot));
    }

    @Override
    public final void set(int slot, long reference) {
        setWord(slot, (word(slot) & ~REFERENCE_MASK) | reference);
    }

    final long word(int slot) {
        return Memory.getLong(addressOf((long) slot * Long.BYTES));
    }

    final void setWord(int slot, long word) {
        Memory.putLong(addressOf((long) slot * Long.BYTES), word);
    }

    final long peekWord(int slot) {
        return peek((long) slot * Long.BYTES);
    }

    final long offsetOfSlot(int slot) {
        return offsetOf((long) slot * Long.BYTES);
    }

    /** The position in the block of one of the strategy's own bytes. */
    final long extra(long index) {
        return (long) slots * Long.BYTES + index;
    }

    final long wordFor(Key key, int note, long reference) {
        return key.hash() << tagShift | (long) note << Heap.BLOCK_BITS | reference;
    }

    final int note(long word) {
        return (int) ((word & ~(-1L << tagShift)) >>> Heap.BLOCK_BITS);
    }

    final void setNote(int slot, int note) {
        long word = word(slot);
        setWord(slot, word ^ (long) (note(word) ^ note) << Heap.BLOCK_BITS);
    }

    final boolean mayHold(long word, Key key) {
        return (word ^ key.hash() << tagShift) >>> tagShift == 0 && reference(word) != 0;
    }

    final boolean holds(long word, Key key) {
        return mayHold(word, key) && records.hasKey(reference(word), key);
    }

    /** Guesses along a chain whose links are notes, each a slot's number plus one. */
    final long guessInChain(int first, Key key) {
        int slot = first;
        for (int i = 0; i < GUESSED_SLOTS && slot >= 0; i++) {
            long word = peekWord(slot);
            if (mayHold(word, key)) {
                return reference(word);
            }
            slot = note(word) - 1;
        }
        return 0;
    }

    static long reference(long word) {
        return word & REFERENCE_MASK;
    }

    /** Refuses so many slots that a note would leave no bit for the tag. */
    private static int checked(int slots) {
        if (slots >= 1 << (Long.SIZE - Heap.BLOCK_BITS - 1)) {
            throw new OutOfRoomException("a table cannot have " + slots + " slots");
        }
        return slots;
    }
}
