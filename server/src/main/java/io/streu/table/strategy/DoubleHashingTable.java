package io.streu.table.strategy;

/**
 * Double hashing: each key has a stride of its own, {@code 1 + code mod (m - 1)}, so even keys with one home part at
 * once. The size is a prime, to which every stride is coprime.
 */
final class DoubleHashingTable extends ProbingTable {
    DoubleHashingTable(TableSpec spec) {
        super(spec, primeFrom(spec.buckets()));
    }

    @Override
    long offset(long i, long code) {
        return i * (1 + Long.remainderUnsigned(code, slots - 1));
    }

    private static int primeFrom(int least) {
        int number = least;
        while (!isPrime(number)) {
            number++;
        }
        return number;
    }
}
