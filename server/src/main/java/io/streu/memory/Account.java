package io.streu.memory;

import java.util.function.LongConsumer;

/** Allocates for one owner, and reports every byte that it takes or returns. Not thread-safe. */
public final class Account {
    private final Allocator allocator;
    private LongConsumer onChange;
    private long bytes;

    public Account(Allocator allocator, LongConsumer payer) {
        this.allocator = allocator;
        this.onChange = payer;
    }

    /** An account whose changes are reported to nobody. */
    public Account(Allocator allocator) {
        this(allocator, change -> {});
    }

    public Allocator allocator() {
        return allocator;
    }

    public long bytes() {
        return bytes;
    }

    public long allocate(int size) {
        long block = allocator.allocate(size);
        charge(SizeClasses.roundUp(size));
        return block;
    }

    public void free(long block) {
        charge(-allocator.free(block));
    }

    /** Reports all blocks as returned now, for an owner that will free them bit by bit. */
    public void detachCharges() {
        redirect(change -> {});
    }

    /** Moves all charges, past and future, to another payer. */
    public void redirect(LongConsumer next) {
        onChange.accept(-bytes);
        onChange = next;
        onChange.accept(bytes);
    }

    /** Counts bytes that were taken elsewhere. */
    public void charge(long change) {
        bytes += change;
        onChange.accept(change);
    }
}
