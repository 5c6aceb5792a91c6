package io.streu.hash;

import java.util.random.RandomGenerator;

/**
 * The key's digits, in base 2^16, times a random vector, modulo a prime.
 *
 * <p>Every key has one more digit, which is 1. Without it, a key that is a multiple of another would collide with it
 * too often when the table's size is not the prime itself.
 */
final class DotProduct implements HashFunction {
    private static final int DIGITS = Long.SIZE / Short.SIZE;

    private final Fold fold;
    private final long[] vector;

    DotProduct(RandomGenerator random) {
        fold = Fold.draw(random);
        vector = random.longs(DIGITS + 1, 0, Mersenne.PRIME).toArray();
    }

    @Override
    public long code(Key key) {
        long digits = fold.integerOf(key);
        long sum = vector[DIGITS];
        for (int i = 0; i < DIGITS; i++, digits >>>= Short.SIZE) {
            sum = Mersenne.multiplyAdd(vector[i], digits & 0xffff, sum);
        }
        return sum;
    }
}
