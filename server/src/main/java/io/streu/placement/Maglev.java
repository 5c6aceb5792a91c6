package io.streu.placement;

import java.util.Arrays;
import java.util.List;

/**
 * Maglev's look-up table (Eisenbud and others, 2016). Each site has its own order of the entries, and the sites take
 * turns to claim their next free one. So their shares of the table differ by at most one entry.
 */
final class Maglev implements Placer {
    /** A prime, so that any step visits every entry. */
    static final int ENTRIES = 65_537;

    private final int[] table = new int[ENTRIES];

    Maglev(List<Site> sites) {
        int[] next = sites.stream()
                .mapToInt(site -> Math.floorMod(site.hash(), ENTRIES))
                .toArray();
        int[] steps = sites.stream()
                .mapToInt(site -> 1 + Math.floorMod(Mix.of(site.hash()), ENTRIES - 1))
                .toArray();
        Arrays.fill(table, -1);
        for (int turn = 0; turn < ENTRIES; turn++) {
            int site = turn % next.length;
            while (table[next[site]] >= 0) {
                next[site] = (next[site] + steps[site]) % ENTRIES;
            }
            table[next[site]] = site;
        }
    }

    @Override
    public int siteOf(long hash) {
        return table[(int) Long.remainderUnsigned(hash, ENTRIES)];
    }

    @Override
    public long bytes() {
        return (long) ENTRIES * Integer.BYTES;
    }
}
