package io.streu.table.strategy;

/**
 * The mean number of probes that analysis expects at a load factor a, if the hash function is as good as random. Most
 * formulas are from Knuth, The Art of Computer Programming, section 6.4.
 */
public record Theory(Formula hit, Formula miss) {
    /** Gives the expected number of probes, or NaN where no formula is known. */
    public interface Formula {
        double probes(double a, int choices);
    }

    static final Theory NONE = new Theory((a, d) -> Double.NaN, (a, d) -> Double.NaN);
    static final Theory CHAINING = new Theory((a, d) -> 1 + a / 2, (a, d) -> a);
    static final Theory COALESCED =
            new Theory((a, d) -> 1 + merging(a) / (8 * a) + a / 4, (a, d) -> 1 + merging(a) / 4);
    static final Theory LINEAR = new Theory((a, d) -> linearHit(a), (a, d) -> (1 + 1 / ((1 - a) * (1 - a))) / 2);

    /** A miss passes the keys that a hit on the last of them would, and reads one more slot. */
    static final Theory ROBIN_HOOD = new Theory((a, d) -> linearHit(a), (a, d) -> 1 + a * linearHit(a));

    /** The model of secondary clustering, which is an approximation. */
    static final Theory QUADRATIC =
            new Theory((a, d) -> 1 - Math.log1p(-a) - a / 2, (a, d) -> 1 / (1 - a) - a - Math.log1p(-a));

    static final Theory UNIFORM = new Theory((a, d) -> -Math.log1p(-a) / a, (a, d) -> 1 / (1 - a));

    /** For a hit this is the bound, not the mean. */
    static final Theory CUCKOO = new Theory((a, d) -> d, (a, d) -> d);

    /** A miss needs no second probe when its bucket is empty. */
    static final Theory PERFECT = new Theory((a, d) -> 2, (a, d) -> 2 - Math.exp(-a));

    static final Theory DIRECT = new Theory((a, d) -> 1, (a, d) -> 1);

    private static double linearHit(double a) {
        return (1 + 1 / (1 - a)) / 2;
    }

    private static double merging(double a) {
        return Math.expm1(2 * a) - 2 * a;
    }
}
