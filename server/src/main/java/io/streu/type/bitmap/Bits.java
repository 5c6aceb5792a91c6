package io.streu.type.bitmap;

import io.streu.memory.Bytes;

/** Reads the bits of a string. A range runs from its first bit up to, but not including, its end. */
final class Bits {
    private Bits() {}

    /** The bits past the end of the string are zero. */
    static int get(Bytes bytes, long offset) {
        return offset >> 3 < bytes.length() ? bytes.at((int) (offset >> 3)) >> (7 - (offset & 7)) & 1 : 0;
    }

    /** How many bits are set in a range that is not empty and lies inside the string. */
    static long count(Bytes bytes, long from, long to) {
        int first = (int) (from >> 3);
        int last = (int) ((to - 1) >> 3);
        long count = 0;
        int at = first;
        for (; at <= last + 1 - Long.BYTES; at += Long.BYTES) {
            count += Long.bitCount(bytes.wordAt(at));
        }
        for (; at <= last; at++) {
            count += Integer.bitCount(bytes.at(at));
        }
        return count
                - Integer.bitCount(bytes.at(first) & ~maskFrom(from))
                - Integer.bitCount(bytes.at(last) & ~maskThrough(to - 1));
    }

    /** The offset of the first such bit in a range that is not empty and lies inside the string, or else -1. */
    static long find(Bytes bytes, int bit, long from, long to) {
        long other = bit == 1 ? 0 : -1;
        int at = (int) (from >> 3);
        int last = (int) ((to - 1) >> 3);
        int matches = (bytes.at(at) ^ (int) other) & maskFrom(from);
        while (matches == 0 && at < last) {
            at++;
            while (at <= last - Long.BYTES && bytes.wordAt(at) == other) {
                at += Long.BYTES;
            }
            matches = (bytes.at(at) ^ (int) other) & 0xff;
        }
        long found = 8L * at + Integer.numberOfLeadingZeros(matches) - (Integer.SIZE - Byte.SIZE);
        return matches != 0 && found < to ? found : -1;
    }

    /** Selects a bit and those that follow it in its byte. */
    private static int maskFrom(long offset) {
        return 0xff >> (offset & 7);
    }

    /** Selects a bit and those that precede it in its byte. */
    private static int maskThrough(long offset) {
        return 0xff80 >> (offset & 7) & 0xff;
    }
}
