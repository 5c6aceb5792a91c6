package io.streu.hash;

import io.streu.memory.Bytes;
import io.streu.memory.Memory;
import java.util.random.RandomGenerator;

/**
 * Turns a key into an integer, for the families that are defined on integers.
 *
 * <p>A canonical decimal in the family's domain is that integer. Any other key is read as a polynomial, with four bytes
 * to a coefficient, and evaluated at a random point. Two keys of n bytes agree at no more than n/4 + 2 of the 2^61
 * points.
 */
record Fold(long point) {
    static Fold draw(RandomGenerator random) {
        return new Fold(random.nextLong(1, Mersenne.PRIME));
    }

    /** Any non-negative long is in the domain. */
    long integerOf(Bytes key) {
        long number = key.toLong(-1);
        return number >= 0 ? number : evaluate(key);
    }

    long integerBelow(long bound, Bytes key) {
        long number = key.toLong(-1);
        return number >= 0 && number < bound ? number : evaluate(key) % bound;
    }

    private long evaluate(Bytes key) {
        long sum = key.length() + 1L; // so that leading zeros count, and no key is the constant 0
        int at = 0;
        for (; at + Integer.BYTES <= key.length(); at += Integer.BYTES) {
            sum = Mersenne.multiplyAdd(sum, point, Integer.toUnsignedLong(Memory.getInt(key.address() + at)));
        }
        long rest = 0;
        for (; at < key.length(); at++) {
            rest = rest << Byte.SIZE | key.at(at);
        }
        return Mersenne.multiplyAdd(Mersenne.multiplyAdd(sum, point, rest), point, 0);
    }
}
