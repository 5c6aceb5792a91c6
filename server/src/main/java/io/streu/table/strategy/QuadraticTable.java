package io.streu.table.strategy;

/**
 * Quadratic probing, in the two forms that reach every slot: triangular numbers when the size is a power of two, and
 * squares of alternating sign when it is a prime of the form 4k + 3. Keys with one home share their whole path, but
 * paths from different homes do not pile up as in linear probing.
 */
final class QuadraticTable extends ProbingTable {
    QuadraticTable(TableSpec spec) {
        super(spec, usableSize(spec.buckets()));
    }

    @Override
    long offset(long i, long code) {
        if (Integer.bitCount(slots) == 1) {
            return (i + i * i) / 2;
        }
        return i % 2 == 0 ? i * i : -i * i;
    }

    private static int usableSize(int buckets) {
        return buckets % 4 == 3 && isPrime(buckets) ? buckets : Integer.highestOneBit(2 * buckets - 1);
    }
}
