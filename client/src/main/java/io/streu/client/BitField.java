package io.streu.client;

import java.util.List;

/**
 * An integer inside a bitmap.
 *
 * @param width its number of bits: at most 64 if it is signed, and 63 if not
 * @param offset the index of its most significant bit
 * @param overflow what a write does with a number that does not fit
 */
public record BitField(boolean isSigned, int width, long offset, Overflow overflow) {
    /** Says what a write does with a number that does not fit. */
    public enum Overflow {
        /** The number wraps around. */
        WRAP("WRAP"),
        /** The nearest number that fits is written. */
        SATURATE("SAT"),
        /** Nothing is written, and the result is empty. */
        FAIL("FAIL");

        private final String word;

        Overflow(String word) {
            this.word = word;
        }
    }

    /** A read or a write of one field. Immutable. */
    public static final class Operation {
        final boolean isRead;
        final List<Object> words;

        private Operation(boolean isRead, Object... words) {
            this.isRead = isRead;
            this.words = List.of(words);
        }
    }

    public static BitField signed(int width, long offset) {
        return new BitField(true, width, offset, Overflow.WRAP);
    }

    public static BitField unsigned(int width, long offset) {
        return new BitField(false, width, offset, Overflow.WRAP);
    }

    public BitField withOverflow(Overflow policy) {
        return new BitField(isSigned, width, offset, policy);
    }

    public Operation get() {
        return new Operation(true, "GET", type(), offset);
    }

    /** Its result is the number that was there before. */
    public Operation set(long value) {
        return new Operation(false, "OVERFLOW", overflow.word, "SET", type(), offset, value);
    }

    /** Its result is the sum. */
    public Operation increment(long amount) {
        return new Operation(false, "OVERFLOW", overflow.word, "INCRBY", type(), offset, amount);
    }

    private String type() {
        return (isSigned ? "i" : "u") + width;
    }
}
