package io.streu.lab;

import io.streu.hash.Draws;
import io.streu.hash.HashFamily;
import io.streu.report.Chart;
import io.streu.report.Report;
import io.streu.report.Sheet;
import io.streu.table.Directory;
import io.streu.table.ProbeSurvey;
import io.streu.table.Probes;
import io.streu.table.Sandbox;
import io.streu.table.TableConfig;
import io.streu.table.strategy.Strategy;
import io.streu.table.strategy.Table;
import io.streu.table.strategy.Theory;
import java.io.IOException;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import picocli.CommandLine;

@CommandLine.Command(name = "tables", description = "Measures every collision strategy as it fills, churns and grows.")
final class TablesExperiment extends Experiment {
    private static final double[] LOADS = {0.1, 0.25, 0.45, 0.6, 0.75, 0.85, 0.9, 0.95};
    private static final Set<Strategy> CLUSTERING =
            Set.of(Strategy.SWISS, Strategy.LINEAR, Strategy.ROBINHOOD, Strategy.QUADRATIC, Strategy.DOUBLE);
    private static final int MAX_SLOTS = 1 << 14;
    private static final int MIN_KEYS = 128;
    private static final int MAX_DRAWS = 20;
    private static final int CHURN_ROUNDS = 12;
    private static final int TRIALS = 5;

    @CommandLine.Option(
            names = "--hash",
            description = "The hash function. Cuckoo and perfect are left out if it has no seed.")
    HashFamily hash = HashFamily.DEFAULT;

    @CommandLine.Mixin
    KeyOptions keyOptions = new KeyOptions();

    TablesExperiment() {
        super("Tables");
    }

    @Override
    void run(Report report, Sandbox sandbox, SplittableRandom random) throws IOException {
        long[] records = keyOptions.read(random).recordsIn(sandbox);
        Lab.require(records.length >= MIN_KEYS, "this needs " + MIN_KEYS + " keys or more; for a few, use trace");
        int slots = Math.min(MAX_SLOTS, Integer.highestOneBit(records.length / 2));
        List<Strategy> strategies = Stream.of(Strategy.values())
                .filter(strategy -> hash.isSeeded() || !strategy.redraws())
                .toList();
        Sheet sweep = report.sheet(
                        "probes",
                        "Probes as a table fills",
                        "Mean probes in one table of " + slots
                                + " buckets, beside the formula. A probe of swiss is a group of eight slots, and cuckoo's formula is its bound. "
                                + "A run is of occupied slots. Bytes are the table's alone, and direct gets integers as its keys.",
                        "strategy",
                        "load",
                        "hit",
                        "hit formula",
                        "miss",
                        "miss formula",
                        "longest",
                        "mean run",
                        "longest run",
                        "bytes a key",
                        "ns a hit")
                .chartBy(Chart.Kind.LINES, "load", "strategy", "hit")
                .chartBy(Chart.Kind.LOG_LINES, "load", "strategy", "miss");
        for (Strategy strategy : showing("filling", strategies)) {
            sweep(
                    sweep,
                    sandbox,
                    strategy,
                    strategy == Strategy.DIRECT ? Keys.of(slots, index -> index).recordsIn(sandbox) : records,
                    slots,
                    random);
        }
        churn(report, sandbox, strategies, Arrays.copyOf(records, Math.min(records.length, 4 * slots)), random);
        if (hash.isSeeded()) {
            cuckoo(report, sandbox, records, slots, random);
        }
        Growth.measure(report, sandbox, hash, hash.isSeeded() ? records : Arrays.copyOf(records, slots), random);
    }

    private void sweep(
            Sheet sheet, Sandbox sandbox, Strategy strategy, long[] records, int slots, SplittableRandom random) {
        for (double wanted : Arrays.stream(LOADS)
                .filter(load -> load <= strategy.maxLoad(TableConfig.MIN_CHOICES))
                .toArray()) {
            int count = (int) (wanted * slots);
            Table table = filled(sandbox, strategy, records, count, slots, random);
            double load = (double) count / table.buckets();
            Probes hits = new Probes();
            Probes misses = new Probes();
            for (int i = 0; i < Math.min(records.length, count + slots); i++) {
                Theory.Formula formula =
                        i < count ? strategy.theory().hit() : strategy.theory().miss();
                (i < count ? hits : misses)
                        .measure(table, sandbox.key(records[i]), formula.probes(load, TableConfig.MIN_CHOICES));
            }
            IntSummaryStatistics runs = CLUSTERING.contains(strategy) ? runs(table) : null;
            sheet.add(
                    strategy.label(),
                    wanted,
                    hits.mean(),
                    hits.expected(),
                    misses.mean(),
                    misses.expected(),
                    Math.max(hits.longest(), misses.longest()),
                    runs == null ? null : runs.getAverage(),
                    runs == null ? null : runs.getMax(),
                    (double) table.bytes() / count,
                    nanosFor(
                            sample(Arrays.copyOf(records, count), 2 * slots, random),
                            record -> table.find(sandbox.key(record))));
            sandbox.free(table);
        }
    }

    private Table filled(
            Sandbox sandbox, Strategy strategy, long[] records, int count, int slots, SplittableRandom random) {
        Draws functions = new Draws(hash, TableConfig.DEFAULT_UNIVERSE, random);
        for (int draw = 0; draw < MAX_DRAWS; draw++) {
            Table table = sandbox.table(strategy, slots, functions, draw, TableConfig.MIN_CHOICES);
            if (sandbox.fill(table, records, count)) {
                return table;
            }
            sandbox.free(table);
        }
        throw new IllegalStateException(strategy.label() + " cannot place these keys with " + hash.label());
    }

    private static IntSummaryStatistics runs(Table table) {
        IntSummaryStatistics runs = new IntSummaryStatistics();
        int length = 0;
        for (int slot = 0; slot <= table.slots(); slot++) {
            if (slot < table.slots() && table.get(slot) != 0) {
                length++;
            } else if (length > 0) {
                runs.accept(length);
                length = 0;
            }
        }
        return runs;
    }

    private void churn(
            Report report, Sandbox sandbox, List<Strategy> strategies, long[] records, SplittableRandom random) {
        Sheet sheet = report.sheet(
                        "churn",
                        "Churn",
                        "Each round deletes the oldest quarter of the keys and inserts as many. Tombstones lengthen misses until a segment is rebuilt, so nothing degrades for good.",
                        "strategy",
                        "round",
                        "hit",
                        "miss",
                        "tombstones",
                        "rebuilds")
                .chartBy(Chart.Kind.LINES, "round", "strategy", "miss");
        int held = records.length * 2 / 5;
        for (Strategy strategy : showing(
                "churn",
                strategies.stream().filter(each -> each != Strategy.DIRECT).toList())) {
            Directory directory = sandbox.directory(TableConfig.of(strategy, hash), random);
            Arrays.stream(records, 0, held).forEach(record -> directory.add(sandbox.key(record), record));
            for (int round = 0, oldest = 0; round < CHURN_ROUNDS; round++) {
                ProbeSurvey survey = ProbeSurvey.of(directory.segments().toList());
                sheet.add(
                        strategy.label(),
                        round,
                        survey.hits.mean(),
                        survey.misses.mean(),
                        survey.tombstones,
                        directory.rebuilds());
                for (int i = 0; i < held / 4; i++, oldest++) {
                    directory.remove(sandbox.key(records[oldest % records.length]));
                    long record = records[(oldest + held) % records.length];
                    directory.add(sandbox.key(record), record);
                }
            }
        }
    }

    private void cuckoo(Report report, Sandbox sandbox, long[] records, int slots, SplittableRandom random) {
        Sheet sheet = report.sheet(
                        "cuckoo",
                        "Where cuckoo fails",
                        "The load at the first insert that finds no room, as the mean of " + TRIALS
                                + " tables, beside the highest load factor that the server accepts.",
                        "choices",
                        "fails at",
                        "limit")
                .chart(Chart.Kind.LINES, "choices", "load", "fails at", "limit");
        for (int choices = TableConfig.MIN_CHOICES; choices <= TableConfig.MAX_CHOICES; choices++) {
            double total = 0;
            for (int trial = 0; trial < TRIALS; trial++) {
                Table table = sandbox.table(
                        Strategy.CUCKOO, slots, new Draws(hash, TableConfig.DEFAULT_UNIVERSE, random), 0, choices);
                sandbox.fill(table, records, records.length);
                total += (double) table.size() / table.slots();
                sandbox.free(table);
            }
            sheet.add(choices, total / TRIALS, Strategy.CUCKOO.maxLoad(choices));
        }
    }
}
