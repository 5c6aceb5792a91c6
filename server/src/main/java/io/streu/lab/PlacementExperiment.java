package io.streu.lab;

import io.streu.cluster.map.SlotRouter;
import io.streu.placement.Placement;
import io.streu.placement.Placer;
import io.streu.placement.Ring;
import io.streu.report.Chart;
import io.streu.report.Report;
import io.streu.report.Sheet;
import io.streu.table.Sandbox;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

@CommandLine.Command(name = "placement", description = "Compares the placements: how even is the load, and what moves.")
final class PlacementExperiment extends Experiment {
    private static final int MAX_RING_POINTS = 5_000_000;
    private static final int TIMED_KEYS = 50_000;

    @CommandLine.Option(names = "--nodes", description = "A count up to 1000, or names with weights: a=1,b=1,c=4.")
    String nodes = "10";

    @CommandLine.Option(
            names = "--scenario",
            split = ",",
            paramLabel = "STEP",
            description =
                    "add:name[=weight], remove:name, replace:old=new or weigh:name=weight. By default one of each.")
    @Nullable
    List<String> scenario;

    @CommandLine.Mixin
    KeyOptions keyOptions = new KeyOptions();

    /** One placement's way through the scenario, as far as it agrees to go. */
    private record History(Placement placement, List<Distribution> spreads, String refusal) {}

    PlacementExperiment() {
        super("Placement");
    }

    @Override
    void run(Report report, Sandbox sandbox, SplittableRandom random) throws IOException {
        WeightedNodes fleet = WeightedNodes.parse(nodes);
        List<String> steps = scenario != null
                ? scenario
                : List.of(
                        "add:added",
                        "replace:added=fresh",
                        "remove:" + fleet.names().getFirst(),
                        "weigh:fresh=2");
        List<WeightedNodes> fleets = new ArrayList<>(List.of(fleet));
        steps.forEach(step -> fleets.add(fleets.getLast().after(step)));
        Keys keys = keyOptions.read(random);
        Distribution.Items single = Distribution.Items.keys(keys, sandbox);
        List<History> byKey = histories(fleets, single, false);
        List<History> byPartition = histories(fleets, Distribution.Items.partitions(keys), true);

        Sheet balance = report.sheet(
                        "balance",
                        "How even is the load",
                        "A node's load is what it holds over what its weight makes due, so 1 is perfect. Peak is the highest load, and spread the standard deviation. "
                                + "A cluster places 1,024 partitions, not single keys. The random choices are baselines that could not find a key again.",
                        "algorithm",
                        "places",
                        "peak",
                        "spread",
                        "peak of requests",
                        "refusal")
                .chartBy(Chart.Kind.BARS, "algorithm", "places", "peak");
        for (History history : Stream.concat(byKey.stream(), byPartition.stream())
                .filter(each -> !each.spreads.isEmpty())
                .toList()) {
            addBalance(balance, history.placement.label(), history.spreads.getFirst());
        }
        addBalance(balance, "one choice", Distribution.random(1, fleet, single, random));
        addBalance(balance, "two choices", Distribution.random(2, fleet, single, random));
        byKey.stream()
                .filter(each -> each.spreads.isEmpty())
                .forEach(each -> balance.add(each.placement.label(), null, null, null, null, each.refusal));

        moves(report, "keys", steps, byKey);
        moves(report, "partitions", steps, byPartition);
        shares(report, fleets, byPartition);
        ring(report, fleet, single);
        cost(report, fleet, byPartition, sample(single.hashes(), TIMED_KEYS, random));
    }

    private static List<History> histories(List<WeightedNodes> fleets, Distribution.Items items, boolean asCluster) {
        List<History> histories = new ArrayList<>();
        for (Placement placement : showing(items.unit(), List.of(Placement.values()))) {
            List<Distribution> spreads = new ArrayList<>();
            try {
                spreads.add(
                        asCluster && placement == Placement.BOUNDED
                                ? joinedInTurn(fleets.getFirst(), items)
                                : Distribution.of(placement, fleets.getFirst(), items));
                fleets.stream()
                        .skip(1)
                        .forEach(next -> spreads.add(spreads.getLast().changedTo(next, placement)));
                histories.add(new History(placement, spreads, ""));
            } catch (IllegalArgumentException refusal) {
                histories.add(new History(placement, spreads, String.valueOf(refusal.getMessage())));
            }
        }
        return histories;
    }

    /** Bounded placement depends on history, and a cluster grows by one node at a time. */
    private static Distribution joinedInTurn(WeightedNodes fleet, Distribution.Items items) {
        IntFunction<WeightedNodes> first = count ->
                new WeightedNodes(fleet.names().subList(0, count), fleet.seats().subList(0, count));
        Distribution spread = Distribution.of(Placement.BOUNDED, first.apply(1), items);
        for (int count = 2; count <= fleet.size(); count++) {
            spread = spread.changedTo(first.apply(count), Placement.BOUNDED);
        }
        return spread;
    }

    private static void addBalance(Sheet sheet, String algorithm, Distribution spread) {
        sheet.add(
                algorithm,
                spread.items().unit(),
                spread.keyLoads().getMax(),
                spread.deviation(),
                spread.peakRequests());
    }

    private static void moves(Report report, String unit, List<String> steps, List<History> histories) {
        Sheet sheet = report.sheet(
                        "moves-of-" + unit,
                        "What moves when " + unit + " are placed",
                        "The keys that change node at each step, beside the least that could give every node its due. An algorithm that refuses a step stops there.",
                        "step",
                        "algorithm",
                        unit + " moved",
                        "% of keys",
                        "least %",
                        "moved over least",
                        "peak after",
                        "refusal")
                .chartBy(Chart.Kind.BARS, "step", "algorithm", "moved over least");
        for (int step = 1; step <= steps.size(); step++) {
            String label = step + ". " + steps.get(step - 1);
            for (History history : histories) {
                if (step < history.spreads.size()) {
                    Distribution before = history.spreads.get(step - 1);
                    Distribution after = history.spreads.get(step);
                    int[] moved = before.itemsMovedTo(after);
                    double share = before.shareOfKeys(moved);
                    double least = before.fleet().leastMovesTo(after.fleet());
                    sheet.add(
                            label,
                            history.placement.label(),
                            moved.length,
                            100 * share,
                            100 * least,
                            share / least,
                            after.keyLoads().getMax());
                } else if (step == history.spreads.size()) {
                    sheet.add(label, history.placement.label(), null, null, null, null, null, history.refusal);
                }
            }
        }
    }

    private static void shares(Report report, List<WeightedNodes> fleets, List<History> histories) {
        List<History> finished = histories.stream()
                .filter(history -> history.spreads.size() == fleets.size())
                .toList();
        String[] series = Stream.concat(Stream.of("due"), finished.stream().map(history -> history.placement.label()))
                .toArray(String[]::new);
        Sheet sheet = report.sheet(
                        "shares",
                        "Each node's partitions at the end",
                        "What a cluster with these nodes would show after the last step.",
                        Stream.concat(Stream.of("node", "weight"), Stream.of(series))
                                .toArray(String[]::new))
                .chart(Chart.Kind.BARS, "node", "partitions", series);
        WeightedNodes fleet = fleets.getLast();
        double[] shares = fleet.shares();
        IntStream.range(0, fleet.size())
                .forEach(node -> sheet.add(Stream.concat(
                                Stream.of(
                                        fleet.names().get(node),
                                        fleet.seats().get(node).weight(),
                                        shares[node] * SlotRouter.PARTITIONS),
                                finished.stream()
                                        .map(history ->
                                                history.spreads.getLast().itemsOf(node)))
                        .toArray()));
    }

    private static void ring(Report report, WeightedNodes fleet, Distribution.Items keys) {
        Sheet sheet = report.sheet(
                        "ring",
                        "Points on the ring",
                        "The spread falls with the root of the points for each unit of weight, until the keys' own chance is what is left. The server uses "
                                + Ring.USUAL_POINTS + ".",
                        "points",
                        "spread",
                        "expected",
                        "peak",
                        "bytes")
                .chart(Chart.Kind.LOG_LOG, "points", "spread", "spread", "expected");
        double weight = fleet.totalWeight();
        for (int points : showing(
                "ring",
                IntStream.of(1, 3, 10, 30, 100, Ring.USUAL_POINTS, 300, 1000)
                        .filter(each -> each * weight <= MAX_RING_POINTS)
                        .boxed()
                        .toList())) {
            Ring ring = new Ring(fleet.seats(), points, 1);
            Distribution spread = new Distribution(
                    fleet,
                    keys,
                    Arrays.stream(keys.hashes()).mapToInt(ring::siteOf).toArray());
            double variance = Arrays.stream(fleet.shares())
                    .map(share -> (1 - share) / share * (1 / (points * weight + 1) + 1.0 / keys.hashes().length))
                    .average()
                    .orElseThrow();
            sheet.add(
                    points,
                    spread.deviation(),
                    Math.sqrt(variance),
                    spread.keyLoads().getMax(),
                    ring.bytes());
        }
    }

    private static void cost(Report report, WeightedNodes fleet, List<History> histories, long[] hashes) {
        Sheet sheet = report.sheet(
                        "cost",
                        "What a look-up costs",
                        "The time to find the node of a hash, and the memory of the tables. Bounded must store its result, so it is a map of partitions; a cluster routes by such a map under every algorithm.",
                        "algorithm",
                        "ns",
                        "bytes")
                .chart(Chart.Kind.BARS, "algorithm", "nanoseconds", "ns");
        for (History history :
                histories.stream().filter(each -> !each.spreads.isEmpty()).toList()) {
            int[] map = history.spreads.getFirst().owners();
            boolean stored = history.placement == Placement.BOUNDED;
            Placer placer =
                    stored ? hash -> map[Math.floorMod(hash, map.length)] : history.placement.placer(fleet.seats());
            sheet.add(
                    history.placement.label(),
                    nanosFor(hashes, placer::siteOf),
                    stored ? (long) map.length * Integer.BYTES : placer.bytes());
        }
    }
}
