package io.streu.store;

import java.util.Arrays;

/**
 * Tells the names that keep coming from those that come once, such as ids, which would only fill the {@link NamePool}.
 * It counts by hash, and starts afresh before chance collisions can add up. Each arena has its own.
 */
public final class NameCounts {
    private static final int COUNTERS = 4096;
    private static final int WINDOW = COUNTERS / 2;
    private static final int FREQUENT = 10;

    private final byte[] counts = new byte[COUNTERS];
    private int seen;

    NameCounts() {}

    boolean addAndIsFrequent(long hash) {
        if (++seen == WINDOW) {
            seen = 0;
            Arrays.fill(counts, (byte) 0);
        }
        int counter = (int) (hash >>> Integer.SIZE) & (COUNTERS - 1);
        counts[counter] = (byte) ((counts[counter] + 1) % FREQUENT);
        return counts[counter] == 0;
    }
}
