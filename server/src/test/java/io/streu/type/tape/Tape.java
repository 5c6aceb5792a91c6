package io.streu.type.tape;

import io.streu.memory.Allocator;
import io.streu.memory.Memory;
import io.streu.store.Arena;
import io.streu.store.Structure;
import io.streu.store.ValueOutput;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A long tape, in blocks of equal size. */
final class Tape extends Structure {
    private static final int BLOCK_WORDS = 32;
    private static final int SLICE_WORDS = SLICE_BYTES / Long.BYTES;

    private final List<Long> blocks = new ArrayList<>();
    private int size;
    private int compacted;

    Tape(Arena arena, Allocator allocator) {
        super(TapeType.INSTANCE, arena, allocator);
    }

    int size() {
        return size;
    }

    long get(int index) {
        return Memory.getLong(addressOf(index));
    }

    void append(long number) {
        if (size % BLOCK_WORDS == 0) {
            blocks.add(account.allocate(BLOCK_WORDS * Long.BYTES));
        }
        Memory.putLong(addressOf(size++), number);
    }

    /** A tape only grows, so its length alone fixes the content of this moment. */
    @Override
    public Encoder encoder(ValueOutput output) {
        int end = size;
        int[] next = {0};
        output.length(end);
        return () -> {
            for (int stop = Math.min(end, next[0] + SLICE_WORDS); next[0] < stop; next[0]++) {
                output.length(get(next[0]));
            }
            return next[0] < end;
        };
    }

    @Override
    public boolean compactSome() {
        if (account.allocator().isStranded(blocks.get(compacted))) {
            blocks.set(compacted, account.allocator().move(blocks.get(compacted)));
        }
        compacted = (compacted + 1) % blocks.size();
        return compacted != 0;
    }

    @Override
    protected boolean freeSome() {
        if (!blocks.isEmpty()) {
            account.free(blocks.removeLast());
        }
        return !blocks.isEmpty();
    }

    @Override
    protected Structure newEmpty(Arena target, Allocator allocator) {
        return new Tape(target, allocator);
    }

    @Override
    protected void copyInto(Structure empty) {
        IntStream.range(0, size).forEach(index -> ((Tape) empty).append(get(index)));
    }

    private long addressOf(int index) {
        return account.allocator().heap().addressOf(blocks.get(index / BLOCK_WORDS))
                + (long) (index % BLOCK_WORDS) * Long.BYTES;
    }
}
