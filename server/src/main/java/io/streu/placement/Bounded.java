package io.streu.placement;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Rendezvous hashing with a quota for each site, starting from where the items are.
 *
 * <p>A quota is the site's share of the items, rounded up or down. Only a site above its quota gives items up, and only
 * a site below takes any. So shares are exact to one item, and no fewer moves could make them so. The price is that the
 * result depends on history, and must be stored.
 */
public final class Bounded {
    /** Stands for no site, where a site's index is expected. */
    public static final int NONE = -1;

    /** Keeps an item from a site, as for a second copy. */
    public interface Rule {
        boolean allows(int item, int site);
    }

    private final Rendezvous rendezvous;
    private final long[] items;
    private final int[] placed;
    private final int[] room;
    private final Rule rule;

    private Bounded(List<Site> sites, long[] items, int[] present, Rule rule) {
        this.rendezvous = new Rendezvous(sites);
        this.items = items;
        this.placed = present.clone();
        this.rule = rule;
        int[] held = new int[sites.size()];
        Arrays.stream(present).filter(site -> site != NONE).forEach(site -> held[site]++);
        int[] quotas = quotas(sites, held, items.length);
        this.room = IntStream.range(0, held.length)
                .map(site -> quotas[site] - held[site])
                .toArray();
    }

    /**
     * The site of each item. Where the rule leaves no site with room, a quota gives way; where it leaves none at all,
     * the item gets {@link #NONE}.
     */
    public static int[] place(List<Site> sites, long[] items, int[] present, Rule rule) {
        Bounded bounded = new Bounded(sites, items, present, rule);
        record Wish(int item, double strength) {}
        IntStream.range(0, items.length)
                .filter(bounded::mayMove)
                .mapToObj(item -> new Wish(item, bounded.strength(item)))
                .sorted(Comparator.comparing((Wish wish) -> present[wish.item()] != NONE)
                        .thenComparing(Wish::strength, Comparator.reverseOrder()))
                .forEachOrdered(wish -> bounded.move(wish.item()));
        return bounded.placed;
    }

    /** The shares that are rounded up are first those of sites that would otherwise have to give an item away. */
    private static int[] quotas(List<Site> sites, int[] held, int items) {
        double total = sites.stream().mapToDouble(Site::weight).sum();
        double[] shares = sites.stream()
                .mapToDouble(site -> items * site.weight() / total)
                .toArray();
        int[] quotas =
                Arrays.stream(shares).mapToInt(share -> (int) (share + 1e-9)).toArray();
        IntStream.range(0, quotas.length)
                .boxed()
                .sorted(Comparator.comparing(
                                (Integer site) -> held[site] <= quotas[site] || shares[site] - quotas[site] < 1e-9)
                        .thenComparingDouble(site -> quotas[site] - shares[site]))
                .limit(items - Arrays.stream(quotas).sum())
                .toList()
                .forEach(site -> quotas[site]++);
        return quotas;
    }

    private boolean mayMove(int item) {
        return placed[item] == NONE || room[placed[item]] < 0;
    }

    /** How much the item prefers a site with room to the one that it has. */
    private double strength(int item) {
        int wanted = withRoom(item);
        return wanted == NONE
                ? 0
                : rendezvous.score(items[item], wanted)
                        / (placed[item] == NONE ? 1 : rendezvous.score(items[item], placed[item]));
    }

    private void move(int item) {
        int site = mayMove(item) ? withRoom(item) : NONE;
        if (site == NONE && placed[item] == NONE) {
            site = rendezvous.best(items[item], other -> rule.allows(item, other));
        }
        if (site != NONE) {
            if (placed[item] != NONE) {
                room[placed[item]]++;
            }
            room[site]--;
            placed[item] = site;
        }
    }

    private int withRoom(int item) {
        return rendezvous.best(items[item], site -> room[site] > 0 && rule.allows(item, site));
    }
}
