package io.streu.placement;

import java.util.List;
import java.util.function.IntPredicate;

/**
 * Weighted rendezvous hashing (Thaler and Ravishankar, 1998; Schindelhauer and Schomaker, 2005). Each site draws a
 * uniform u for the item, and the highest -w/ln(u) wins. A change to one site moves items only to or from that site.
 */
final class Rendezvous implements Placer {
    private final long[] hashes;
    private final double[] weights;

    Rendezvous(List<Site> sites) {
        hashes = sites.stream().mapToLong(Site::hash).toArray();
        weights = sites.stream().mapToDouble(Site::weight).toArray();
    }

    @Override
    public int siteOf(long hash) {
        return best(hash, site -> true);
    }

    @Override
    public long bytes() {
        return (long) hashes.length * (Long.BYTES + Double.BYTES);
    }

    /** The winner among some of the sites, or -1 if there are none. */
    int best(long hash, IntPredicate eligible) {
        int best = -1;
        double highest = 0;
        for (int site = 0; site < hashes.length; site++) {
            // Since -ln(u) is at least 1 - u, most sites lose without a logarithm.
            if (weights[site] > highest * (1 - draw(hash, site))
                    && eligible.test(site)
                    && score(hash, site) > highest) {
                highest = score(hash, site);
                best = site;
            }
        }
        return best;
    }

    double score(long hash, int site) {
        return -weights[site] / Math.log(draw(hash, site));
    }

    private double draw(long hash, int site) {
        return ((double) (Mix.of(hash ^ hashes[site]) >>> 12) + 0.5) * 0x1p-52;
    }
}
