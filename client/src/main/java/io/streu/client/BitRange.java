package io.streu.client;

import java.util.List;

/**
 * A part of a bitmap, with both ends included. A negative index counts from the end.
 *
 * @param isInBits whether the indexes are those of bits, and not of bytes
 */
public record BitRange(long start, long end, boolean isInBits) {
    public static BitRange bits(long start, long end) {
        return new BitRange(start, end, true);
    }

    public static BitRange bytes(long start, long end) {
        return new BitRange(start, end, false);
    }

    List<Object> words() {
        return isInBits ? List.of(start, end, "BIT") : List.of(start, end);
    }
}
