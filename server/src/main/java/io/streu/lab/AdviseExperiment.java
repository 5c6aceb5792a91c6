package io.streu.lab;

import io.streu.client.Codec;
import io.streu.client.StreuClient;
import io.streu.hash.HashFamily;
import io.streu.report.Chart;
import io.streu.report.Report;
import io.streu.report.Sheet;
import io.streu.shell.Target;
import io.streu.table.Directory;
import io.streu.table.ProbeSurvey;
import io.streu.table.Sandbox;
import io.streu.table.TableConfig;
import io.streu.table.strategy.Strategy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "advise",
        description = "Tries the strategies on your keys, and prints the KEYSPACE ALTER for each aim.")
final class AdviseExperiment extends Experiment {
    private static final int TIMED_KEYS = 200_000;

    @CommandLine.Option(
            names = "--from",
            paramLabel = "URI",
            description = "A running server to sample keys from, with its keyspace: redis://host:6379/users.")
    @Nullable
    String from;

    @CommandLine.Mixin
    KeyOptions keyOptions = new KeyOptions();

    private record Trial(TableConfig config, double nanos, double bytes, int longest) {
        String settings() {
            return config.strategy().label()
                    + (config.strategy() == Strategy.CUCKOO ? " CHOICES " + config.choices() : "") + " LOADFACTOR "
                    + config.loadFactor();
        }
    }

    AdviseExperiment() {
        super("Advice");
    }

    @Override
    void run(Report report, Sandbox sandbox, SplittableRandom random) throws IOException {
        String named = from == null ? "" : Target.parse(from).keyspace();
        String keyspace = named.isEmpty() ? "0" : named;
        long[] records = (from == null ? keyOptions.read(random) : sampleServer(from, keyspace)).recordsIn(sandbox);
        long[] asked = sample(records, TIMED_KEYS, random);
        List<Trial> trials = new ArrayList<>();
        for (TableConfig config : showing("strategies", candidates())) {
            // Tables are not freed one by one, so each trial gets a heap of its own.
            try (Sandbox own = new Sandbox(seed)) {
                long[] copies = Arrays.stream(records)
                        .map(record -> own.record(sandbox.key(record).toArray()))
                        .toArray();
                Directory directory = own.directory(config, random);
                Arrays.stream(copies).forEach(record -> directory.add(own.key(record), record));
                ProbeSurvey survey = ProbeSurvey.of(directory.segments().toList());
                trials.add(new Trial(
                        config,
                        nanosFor(asked, record -> directory.get(sandbox.key(record))),
                        (double) directory.tableBytes() / records.length,
                        Math.max(survey.hits.longest(), survey.misses.longest())));
            }
        }
        Sheet all = report.sheet(
                        "trials",
                        "Each strategy on " + records.length + " keys",
                        "The time of a hit, the table's bytes for each key, and the longest search in a sample. Segments split in step, so the bytes hold for about this many keys.",
                        "strategy",
                        "ns",
                        "bytes a key",
                        "longest")
                .chart(Chart.Kind.BARS, "strategy", "nanoseconds", "ns")
                .chart(Chart.Kind.BARS, "strategy", "bytes a key", "bytes a key");
        trials.forEach(trial -> all.add(trial.settings(), trial.nanos, trial.bytes, trial.longest));
        Sheet advice = report.sheet(
                "advice",
                "Advice",
                "The best for each aim. Times within a tenth of each other are a tie on most machines.",
                "aim",
                "ns",
                "bytes a key",
                "longest",
                "command");
        BiConsumer<String, ToDoubleFunction<Trial>> advise = (aim, cost) -> {
            Trial best =
                    Collections.min(trials, Comparator.comparingDouble(cost).thenComparingDouble(Trial::bytes));
            advice.add(
                    aim,
                    best.nanos,
                    best.bytes,
                    best.longest,
                    "KEYSPACE ALTER " + keyspace + " HASH default STRATEGY " + best.settings());
        };
        advise.accept("speed", Trial::nanos);
        advise.accept("memory", Trial::bytes);
        advise.accept("worst case", Trial::longest);
    }

    /** A scan goes in the order of the keys' hashes, so its start is a fair sample. */
    private Keys sampleServer(String uri, String keyspace) {
        Lab.require(
                keyOptions.source == null && keyOptions.column == null && keyOptions.requests == null,
                "give --from or --keys, not both");
        try (StreuClient client = StreuClient.connect(uri)) {
            Keys keys = Keys.evenlyAsked(client.keyspace(keyspace, Codec.BYTES, Codec.BYTES)
                    .scan("*")
                    .limit(keyOptions.count())
                    .map(ByteBuffer::wrap)
                    .distinct()
                    .map(key -> {
                        byte[] name = new byte[key.capacity()];
                        key.get(0, name);
                        return name;
                    }));
            Lab.require(keys.size() > 0, "the keyspace " + keyspace + " has no keys");
            return keys;
        }
    }

    /** The direct strategy is left out, because a keyspace that has keys cannot change to it. */
    private static List<TableConfig> candidates() {
        return Stream.concat(
                        Stream.of(Strategy.values())
                                .filter(strategy -> strategy != Strategy.DIRECT)
                                .map(strategy -> TableConfig.of(strategy, HashFamily.DEFAULT)),
                        Stream.of(
                                config(Strategy.SWISS, 0.5, 2),
                                config(Strategy.SWISS, 0.95, 2),
                                config(Strategy.LINEAR, 0.5, 2),
                                config(Strategy.CHAINING, 4, 2),
                                config(Strategy.CUCKOO, 0.85, 3),
                                config(Strategy.CUCKOO, 0.9, 4)))
                .toList();
    }

    private static TableConfig config(Strategy strategy, double load, int choices) {
        return new TableConfig(strategy, HashFamily.DEFAULT, load, 0, choices, TableConfig.DEFAULT_UNIVERSE);
    }
}
