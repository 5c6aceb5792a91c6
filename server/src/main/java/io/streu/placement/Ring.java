package io.streu.placement;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * Karger's ring (1997): each site has points in proportion to its weight, and an item goes to the next point.
 *
 * <p>With several probes it is multi-probe hashing (Appleton and O'Reilly, 2015): the item is hashed that many times,
 * and the probe that is nearest to its next point wins. That evens out the load with one point for each site.
 */
public final class Ring implements Placer {
    public static final int USUAL_POINTS = 160;
    static final int USUAL_PROBES = 21;

    private final long[] points;
    private final int[] owners;
    private final int probes;

    public Ring(List<Site> sites, int pointsPerWeight, int probes) {
        record Point(long place, int owner) {}
        List<Point> all = new ArrayList<>();
        for (int owner = 0; owner < sites.size(); owner++) {
            long hash = sites.get(owner).hash();
            for (long i = Math.max(1, Math.round(sites.get(owner).weight() * pointsPerWeight)); i > 0; i--) {
                all.add(new Point(Mix.of(hash, i), owner));
            }
        }
        all.sort(Comparator.comparingLong(Point::place));
        this.points = all.stream().mapToLong(Point::place).toArray();
        this.owners = all.stream().mapToInt(Point::owner).toArray();
        this.probes = probes;
    }

    @Override
    public int siteOf(long hash) {
        int nearest = 0;
        long leastDistance = -1;
        for (int probe = 0; probe < probes; probe++) {
            long place = probe == 0 ? hash : Mix.of(hash, probe);
            int found = Arrays.binarySearch(points, place);
            int next = found >= 0 ? found : ~found % points.length;
            if (Long.compareUnsigned(points[next] - place, leastDistance) <= 0) {
                leastDistance = points[next] - place;
                nearest = next;
            }
        }
        return owners[nearest];
    }

    @Override
    public long bytes() {
        return (long) points.length * (Long.BYTES + Integer.BYTES);
    }
}
