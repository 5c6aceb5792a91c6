package io.streu.table;

import io.streu.hash.Key;
import io.streu.table.strategy.Table;
import java.util.Collections;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The lengths of some searches. */
public final class Probes {
    private final NavigableMap<Integer, Long> histogram = new TreeMap<>();
    private long searches;
    private long total;
    private double expectedTotal;

    /** Searches for a key, and notes the probes beside those that theory expects. */
    public void measure(Table table, Key key, double expected) {
        int[] probes = {0};
        table.find(key, (place, index) -> probes[0] += place.isProbe() ? 1 : 0);
        histogram.merge(probes[0], 1L, Long::sum);
        searches++;
        total += probes[0];
        expectedTotal += expected;
    }

    public long searches() {
        return searches;
    }

    public long total() {
        return total;
    }

    public double mean() {
        return (double) total / Math.max(1, searches);
    }

    public int longest() {
        return histogram.isEmpty() ? 0 : histogram.lastKey();
    }

    /** The mean that theory expects, or NaN if it has no formula. */
    public double expected() {
        return expectedTotal / Math.max(1, searches);
    }

    /** How many searches made each number of probes. */
    public Map<Integer, Long> histogram() {
        return Collections.unmodifiableMap(histogram);
    }
}
