package io.streu.type.hyperloglog;

import static io.streu.type.hyperloglog.HyperLogLog.MAX_RANK;
import static io.streu.type.hyperloglog.HyperLogLog.REGISTERS;

/**
 * The improved estimator of Otmar Ertl's "New cardinality estimation algorithms for HyperLogLog sketches" (2017).
 *
 * <p>The order of the floating-point operations matters, since a count must round as it does in Redis.
 */
final class Estimator {
    /** This is 1 / (2 ln 2). */
    private static final double ALPHA = 0.7213475204444817;

    /** Both series stop changing a double long before this many terms. */
    private static final int MAX_TERMS = 128;

    private Estimator() {}

    static long estimate(byte[] registers) {
        int[] histogram = new int[1 << DenseEncoding.REGISTER_BITS];
        for (byte rank : registers) {
            histogram[rank]++;
        }
        if (histogram[0] == REGISTERS) {
            return 0;
        }
        double m = REGISTERS;
        double sum = m * tau((m - histogram[MAX_RANK]) / m);
        for (int rank = MAX_RANK - 1; rank > 0; rank--) {
            sum = (sum + histogram[rank]) / 2;
        }
        return Math.round(ALPHA * m * m / (sum + m * sigma(histogram[0] / m)));
    }

    /** The correction for the share of registers that are still zero. */
    private static double sigma(double share) {
        double sum = share;
        double power = share;
        double previous = -1;
        for (int k = 0; k < MAX_TERMS && sum != previous; k++) {
            previous = sum;
            power *= power;
            sum += Math.scalb(power, k);
        }
        return sum;
    }

    /** The correction for saturated registers, given the share of the others. */
    private static double tau(double share) {
        if (share == 0) {
            return 0;
        }
        double sum = 1 - share;
        double root = share;
        double previous = -1;
        for (int k = 1; k < MAX_TERMS && sum != previous; k++) {
            previous = sum;
            root = Math.sqrt(root);
            sum -= Math.scalb((1 - root) * (1 - root), -k);
        }
        return sum / 3;
    }
}
