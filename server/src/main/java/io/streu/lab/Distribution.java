package io.streu.lab;

import io.streu.cluster.map.SlotRouter;
import io.streu.placement.Bounded;
import io.streu.placement.Placement;
import io.streu.placement.Site;
import io.streu.protocol.KeySlot;
import io.streu.table.Sandbox;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;

/**
 * Where some items are: keys, or the partitions that hold them.
 *
 * @param owners the node of each item
 */
@SuppressWarnings("ArrayRecordComponent") // there may be millions, and it is never compared
record Distribution(WeightedNodes fleet, Items items, int[] owners) {
    /** The hash of each item, and the keys and requests that it stands for. */
    record Items(String unit, long[] hashes, double[] keys, double[] requests) {
        static Items keys(Keys keys, Sandbox sandbox) {
            return new Items(
                    "keys",
                    keys.names().stream()
                            .mapToLong(name -> sandbox.key(name).hash())
                            .toArray(),
                    keys.names().stream().mapToDouble(name -> 1).toArray(),
                    keys.requests());
        }

        static Items partitions(Keys keys) {
            int count = SlotRouter.PARTITIONS;
            Items items = new Items(
                    "partitions",
                    IntStream.range(0, count)
                            .mapToLong(index -> SlotRouter.placementHash(index, 0))
                            .toArray(),
                    new double[count],
                    new double[count]);
            for (int key = 0; key < keys.size(); key++) {
                int partition = KeySlot.of(keys.names().get(key)) / SlotRouter.SLOTS_PER_PARTITION;
                items.keys[partition]++;
                items.requests[partition] += keys.requests()[key];
            }
            return items;
        }
    }

    /** Throws {@link IllegalArgumentException} if the placement has no weights and the nodes have. */
    static Distribution of(Placement placement, WeightedNodes fleet, Items items) {
        int[] nowhere = new int[items.hashes.length];
        Arrays.fill(nowhere, Bounded.NONE);
        return new Distribution(fleet, items, placement.place(fleet.seats(), items.hashes, nowhere));
    }

    /** Each key goes to the least loaded of some nodes that are drawn by weight. */
    static Distribution random(int choices, WeightedNodes fleet, Items items, RandomGenerator random) {
        double[] shares = fleet.shares();
        double[] bounds = fleet.shares();
        Arrays.parallelPrefix(bounds, Double::sum);
        double[] loads = new double[fleet.size()];
        int[] owners = new int[items.hashes.length];
        for (int item = 0; item < owners.length; item++) {
            for (int choice = 0; choice < choices; choice++) {
                int found = Arrays.binarySearch(bounds, random.nextDouble());
                int node = Math.min(found < 0 ? ~found : found, loads.length - 1);
                owners[item] = choice == 0 || loads[node] < loads[owners[item]] ? node : owners[item];
            }
            loads[owners[item]] += 1 / shares[owners[item]];
        }
        return new Distribution(fleet, items, owners);
    }

    /** Throws {@link IllegalArgumentException} if the placement cannot make the change. */
    Distribution changedTo(WeightedNodes next, Placement placement) {
        List<String> seats = next.seats().stream().map(Site::name).toList();
        int[] places = fleet.seats().stream()
                .mapToInt(seat -> seats.indexOf(seat.name()))
                .toArray();
        IntStream.range(0, places.length)
                .filter(node -> places[node] < 0)
                .forEach(node -> placement.requireRemovable(node, places.length));
        return new Distribution(
                next,
                items,
                placement.place(
                        next.seats(),
                        items.hashes,
                        Arrays.stream(owners).map(node -> places[node]).toArray()));
    }

    int[] itemsMovedTo(Distribution next) {
        return IntStream.range(0, owners.length)
                .filter(item -> !fleet.names()
                        .get(owners[item])
                        .equals(next.fleet.names().get(next.owners[item])))
                .toArray();
    }

    double shareOfKeys(int[] some) {
        return Arrays.stream(some).mapToDouble(item -> items.keys[item]).sum()
                / Arrays.stream(items.keys).sum();
    }

    long itemsOf(int node) {
        return Arrays.stream(owners).filter(owner -> owner == node).count();
    }

    /** Statistics of each node's keys divided by its fair share. */
    DescriptiveStatistics keyLoads() {
        return loads(items.keys);
    }

    double peakRequests() {
        return loads(items.requests).getMax();
    }

    double deviation() {
        return Math.sqrt(keyLoads().getPopulationVariance());
    }

    private DescriptiveStatistics loads(double[] amounts) {
        double total = Arrays.stream(amounts).sum();
        double[] shares = fleet.shares();
        double[] loads = new double[shares.length];
        for (int item = 0; item < owners.length; item++) {
            loads[owners[item]] += amounts[item] / total / shares[owners[item]];
        }
        return new DescriptiveStatistics(loads);
    }
}
