package io.streu.hash;

import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/**
 * Simple tabulation: each of the integer's eight bytes picks a random word from a table of its own, and the words are
 * XORed. Though only 3-independent, it gives linear probing and cuckoo hashing their bounds (Patrascu and Thorup,
 * 2011).
 */
final class Tabulation implements HashFunction {
    private final Fold fold;
    private final int[] tables;

    Tabulation(RandomGenerator random) {
        fold = Fold.draw(random);
        tables = new SplittableRandom(random.nextLong()).ints(Long.BYTES * 256).toArray();
    }

    @Override
    public long code(Key key) {
        long bytes = fold.integerOf(key);
        int code = 0;
        for (int i = 0; i < Long.BYTES; i++, bytes >>>= Byte.SIZE) {
            code ^= tables[i * 256 + (int) (bytes & 0xff)];
        }
        return Integer.toUnsignedLong(code);
    }

    @Override
    public int bucket(long code, int buckets) {
        return HashFunction.scale(code, buckets);
    }
}
