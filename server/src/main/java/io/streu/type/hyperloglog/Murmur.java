package io.streu.type.hyperloglog;

import io.streu.memory.Bytes;

/** Austin Appleby's MurmurHash64A. The seed is Redis's, so that an element has the same register in both servers. */
final class Murmur {
    private static final long SEED = 0xadc83b19L;
    private static final long MULTIPLIER = 0xc6a4a7935bd1e995L;
    private static final int SHIFT = 47;

    private Murmur() {}

    static long hash(Bytes bytes) {
        int length = bytes.length();
        int whole = length & -Long.BYTES;
        long hash = SEED ^ (length * MULTIPLIER);
        for (int at = 0; at < whole; at += Long.BYTES) {
            hash = (hash ^ (fold(bytes.wordAt(at) * MULTIPLIER) * MULTIPLIER)) * MULTIPLIER;
        }
        if (whole < length) {
            for (int at = whole; at < length; at++) {
                hash ^= (long) bytes.at(at) << (Byte.SIZE * (at - whole));
            }
            hash *= MULTIPLIER;
        }
        return fold(fold(hash) * MULTIPLIER);
    }

    private static long fold(long word) {
        return word ^ (word >>> SHIFT);
    }
}
