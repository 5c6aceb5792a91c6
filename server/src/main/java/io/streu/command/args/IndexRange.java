package io.streu.command.args;

/** The indexes from {@code from} up to, but without, {@code to}. */
public record IndexRange(long from, long to) {
    public static final IndexRange EMPTY = new IndexRange(0, 0);

    /** The part of so many elements that lies between a user's first and last index, which count from the end when negative. */
    public static IndexRange of(long first, long last, long size) {
        long from = Math.max(0, first < 0 ? size + first : first);
        return between(from, Math.min(size - 1, last < 0 ? size + last : last) + 1);
    }

    /** Is empty unless {@code from} is the lower. */
    public static IndexRange between(long from, long to) {
        return from < to ? new IndexRange(from, to) : EMPTY;
    }

    public long size() {
        return to - from;
    }

    /** The same elements of so many, when they are counted from the other end. */
    public IndexRange mirrored(long elements) {
        return new IndexRange(elements - to, elements - from);
    }
}
