package io.streu.placement;

/**
 * Jump consistent hash (Lamping and Veach, 2014). As sites are added one by one, an item jumps to the n-th with
 * probability 1/n; a generator seeded by the item gives the next site at which it does. It needs no memory, but only
 * the last site can leave.
 */
record Jump(int sites) implements Placer {
    private static final long MULTIPLIER = 2862933555777941757L;

    @Override
    public int siteOf(long hash) {
        long state = hash;
        long site = 0;
        for (long next = 0; next < sites; ) {
            site = next;
            state = state * MULTIPLIER + 1;
            next = (long) ((double) (site + 1) * (0x1p31 / (double) ((state >>> 33) + 1)));
        }
        return (int) site;
    }
}
