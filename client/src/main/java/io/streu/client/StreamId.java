package io.streu.client;

import java.util.List;

/** The id of a stream's entry. Both of its numbers are unsigned. */
public record StreamId(long millis, long sequence) implements Comparable<StreamId> {
    /** This id comes before every entry. */
    public static final StreamId MIN = new StreamId(0, 0);

    /** No entry comes after this id. */
    public static final StreamId MAX = new StreamId(-1, -1);

    /**
     * Reads an id such as {@code 1700000000000-3}. A missing sequence is 0.
     *
     * @throws NumberFormatException if it is malformed
     */
    public static StreamId parse(String text) {
        String[] parts = text.split("-", 2);
        return new StreamId(Long.parseUnsignedLong(parts[0]), parts.length == 1 ? 0 : Long.parseUnsignedLong(parts[1]));
    }

    /** Returns the lowest id above this one, with which a range leaves this one out. */
    public StreamId next() {
        if (equals(MAX)) {
            throw new ArithmeticException("no id follows the highest");
        }
        return new StreamId(sequence == -1 ? millis + 1 : millis, sequence + 1);
    }

    /** Returns the highest id below this one. */
    public StreamId previous() {
        if (equals(MIN)) {
            throw new ArithmeticException("no id precedes the lowest");
        }
        return new StreamId(sequence == 0 ? millis - 1 : millis, sequence - 1);
    }

    @Override
    public int compareTo(StreamId other) {
        return millis == other.millis
                ? Long.compareUnsigned(sequence, other.sequence)
                : Long.compareUnsigned(millis, other.millis);
    }

    @Override
    public String toString() {
        return Long.toUnsignedString(millis) + "-" + Long.toUnsignedString(sequence);
    }

    static StreamId of(Reply reply) {
        return parse(reply.text());
    }

    static List<StreamId> listOf(Reply reply) {
        return Replies.list(reply, StreamId::of);
    }
}
