package io.streu.lab;

import io.streu.client.StreuClient;
import io.streu.placement.Site;
import io.streu.report.Chart;
import io.streu.report.Report;
import io.streu.report.Sheet;
import io.streu.table.Sandbox;
import java.io.IOException;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOIntConsumer;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.Well19937c;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

@CommandLine.Command(name = "load", description = "Drives a server or cluster, or starts one, and charts it over time.")
final class LoadExperiment extends Experiment {
    private static final int MAX_LOCAL_NODES = 9;
    private static final Duration DEADLINE = Duration.ofSeconds(10);

    @CommandLine.Option(
            names = "--to",
            paramLabel = "URI",
            description = "The server or cluster. Keys begin with streu-lab: and expire soon after the run.")
    @Nullable
    String to;

    @CommandLine.Option(
            names = "--nodes",
            description = "Without --to, the local cluster to start: a count, or names with weights (a=1,b=1,c=2).")
    @Nullable
    String nodes;

    @CommandLine.Option(names = "--seconds", description = "How long to run, up to 3600.")
    int seconds = 10;

    @CommandLine.Option(names = "--rate", description = "Requests a second, up to 1000000.")
    int rate = 3000;

    @CommandLine.Option(names = "--reads", description = "The share of reads, from 0 to 1. The rest are writes.")
    double reads = 0.9;

    @CommandLine.Option(names = "--skew", description = "Zipf's exponent, up to 10; 0 is uniform.")
    double skew = 0.99;

    @CommandLine.Option(names = "--count", description = "How many distinct keys there are.")
    int count = 100_000;

    @CommandLine.Option(
            names = "--add-at",
            paramLabel = "SECOND",
            description = "When to start another local node, of weight 1.")
    @Nullable
    Integer addAt;

    @CommandLine.Option(names = "--kill-at", paramLabel = "SECOND", description = "When to kill the last of --nodes.")
    @Nullable
    Integer killAt;

    LoadExperiment() {
        super("Load");
    }

    @Override
    void run(Report report, Sandbox sandbox, SplittableRandom random) throws IOException, InterruptedException {
        Lab.require(seconds >= 1 && seconds <= 3600, "--seconds must be from 1 to 3600");
        Lab.require(rate >= 1 && rate <= 1_000_000, "--rate must be from 1 to 1000000");
        Lab.require(reads >= 0 && reads <= 1, "--reads must be from 0 to 1");
        Lab.require(skew >= 0 && skew <= 10, "--skew must be from 0 to 10");
        Lab.require(count >= 1, "--count must be 1 or more");
        Lab.require(
                Stream.of(addAt, killAt).allMatch(at -> at == null || (at >= 0 && at < seconds)),
                "--add-at and --kill-at must be within --seconds");
        Lab.require(
                to == null || (nodes == null && addAt == null && killAt == null),
                "--nodes, --add-at and --kill-at are for a local cluster, not for --to");
        if (to == null) {
            driveLocalCluster(report, random);
        } else {
            drive(report, to, address -> address, second -> {}, random);
        }
    }

    private void driveLocalCluster(Report report, SplittableRandom random) throws IOException, InterruptedException {
        WeightedNodes fleet = WeightedNodes.parse(nodes == null ? "a=1,b=1,c=2" : nodes);
        Lab.require(fleet.size() <= MAX_LOCAL_NODES, "a local cluster has at most " + MAX_LOCAL_NODES + " nodes");
        Lab.require(killAt == null || fleet.size() >= 3, "--kill-at needs three nodes, so that a majority is left");
        try (LocalCluster local = new LocalCluster()) {
            for (Site site : fleet.seats()) {
                local.add(site);
            }
            local.awaitBalance();
            IOIntConsumer events = second -> {
                if (addAt != null && addAt == second) {
                    local.add(new Site("added", 1));
                }
                if (killAt != null && killAt == second) {
                    local.kill(fleet.size() - 1);
                }
            };
            drive(report, local.uri(), local::nameOf, events, random);
        }
    }

    private void drive(
            Report report,
            String uri,
            UnaryOperator<String> nodeNames,
            IOIntConsumer beforeSecond,
            SplittableRandom random)
            throws IOException, InterruptedException {
        Sheet overall = report.sheet(
                        "traffic",
                        "Hit ratio and latency",
                        "Latency counts from when a request was due, so a stall shows in all that it delayed. A miss includes the write that follows it. The first seconds include warming up.",
                        "second",
                        "hit ratio",
                        "errors",
                        "p50",
                        "p99",
                        "max")
                .chart(Chart.Kind.LINES, "second", "share of reads", "hit ratio")
                .chart(Chart.Kind.LOG_LINES, "second", "milliseconds", "p50", "p99", "max");
        Sheet byNode = report.sheet(
                        "nodes",
                        "Each node",
                        "What each node reports, other clients' keys and requests included.",
                        "node",
                        "second",
                        "keys",
                        "requests a second")
                .chartBy(Chart.Kind.LINES, "second", "node", "keys")
                .chartBy(Chart.Kind.LINES, "second", "node", "requests a second");
        IntSupplier keys = skew == 0
                ? () -> random.nextInt(count)
                : new ZipfDistribution(new Well19937c(seed), count, skew)::sample;
        try (StreuClient client = StreuClient.builder(uri).timeout(DEADLINE).connect();
                NodeCounts census = new NodeCounts(uri, client, byNode, nodeNames);
                ExecutorService counter = Executors.newSingleThreadExecutor()) {
            census.take(0);
            LoadGenerator traffic = new LoadGenerator(client.keyspace().async(), DEADLINE.plusSeconds(seconds));
            Future<?> counting = CompletableFuture.completedFuture(true);
            for (int second :
                    showing("load", IntStream.range(0, seconds).boxed().toList())) {
                beforeSecond.accept(second);
                traffic.runSecond(rate, keys, () -> random.nextDouble() < reads);
                counting = counting.isDone() ? counter.submit(() -> census.take(second + 1)) : counting;
            }
            traffic.awaitReplies();
            for (LoadGenerator.Second second : traffic.seconds) {
                overall.add(
                        overall.rows().size() + 1,
                        second.hits().doubleValue()
                                / (second.hits().sum() + second.misses().sum()),
                        second.errors().sum(),
                        second.micros().getValueAtPercentile(50) / 1e3,
                        second.micros().getValueAtPercentile(99) / 1e3,
                        second.micros().getMaxValue() / 1e3);
            }
        }
    }
}
