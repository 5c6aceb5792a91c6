package io.streu.lab;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.streu.hash.CarterWegman;
import io.streu.hash.Draws;
import io.streu.hash.HashFamily;
import io.streu.hash.HashFunction;
import io.streu.report.Chart;
import io.streu.report.Report;
import io.streu.report.Sheet;
import io.streu.table.Probes;
import io.streu.table.Sandbox;
import io.streu.table.TableConfig;
import io.streu.table.strategy.ProbeListener;
import io.streu.table.strategy.Strategy;
import io.streu.table.strategy.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.random.RandomGenerator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import picocli.CommandLine;

@CommandLine.Command(name = "trace", description = "Shows a small table after each insert and delete.")
final class TraceExperiment extends Experiment {
    private static final String DELETE = "del:";
    private static final int MAX_SLOTS = 256;
    private static final int MAX_DRAWS = 30;
    private static final Pattern FIXED =
            Pattern.compile("carter-wegman:([1-9]\\d{0,5}),(\\d{1,6}),([1-9]\\d{0,5})|quotient:([1-9]\\d{0,5})");

    @CommandLine.Option(names = "--strategy", description = "The collision strategy.")
    Strategy strategy = Strategy.LINEAR;

    @CommandLine.Option(
            names = "--slots",
            description = "The table's size, which a strategy may round up. Cuckoo's two tables share it.")
    int slots = 16;

    @CommandLine.Option(
            names = "--hash",
            description =
                    "A function's name, carter-wegman:a,b,p, quotient:d (k div d) or last-letter. Repeat it for cuckoo and perfect, which draw what else they need.")
    List<String> hashes = List.of("division");

    @CommandLine.Parameters(paramLabel = "KEY", description = "A key to insert, or del:KEY to delete it.")
    List<String> steps = List.of("76", "12", "109", "43", "22", "18", "55", "81", "91", "27", "13", "16", "39");

    private int draw;

    TraceExperiment() {
        super("Trace");
    }

    @Override
    void run(Report report, Sandbox sandbox, SplittableRandom random) {
        Lab.require(slots >= 2 && slots <= MAX_SLOTS, "--slots must be from 2 to " + MAX_SLOTS);
        Lab.require(hashes.size() == 1 || strategy.redraws(), strategy.label() + " takes one --hash");
        List<HashFunction> given =
                hashes.stream().map(name -> function(name, random)).toList();
        Draws later = new Draws(HashFamily.CARTER_WEGMAN, TableConfig.DEFAULT_UNIVERSE, random);
        IntFunction<HashFunction> functions = number -> number < given.size() ? given.get(number) : later.apply(number);
        Sheet sheet = report.sheet(
                        "trace",
                        "A " + strategy.label() + " table, step by step",
                        "The places that the search for each key reads, and the table afterwards. An empty slot is _ and a tombstone is x.",
                        "step",
                        "probes",
                        "reads",
                        "slot",
                        "table",
                        "note")
                .chart(Chart.Kind.BARS, "step", "probes", "probes");
        Table table = sandbox.table(
                strategy, slots, hasChains() ? steps.size() : slots, functions, draw, TableConfig.MIN_CHOICES);
        for (String step : steps) {
            boolean deletes = step.startsWith(DELETE);
            String key = deletes ? step.substring(DELETE.length()) : step;
            byte[] name = key.getBytes(UTF_8);
            long number = sandbox.key(name).toLong(-1);
            Lab.require(!key.isEmpty(), "a key cannot be empty here");
            Lab.require(
                    strategy != Strategy.DIRECT || (number >= 0 && number < slots),
                    "the keys of direct are integers below --slots, and '" + key + "' is not");
            List<String> reads = new ArrayList<>();
            Probes probes = new Probes();
            probes.measure(table, sandbox.key(name), 0);
            int slot = table.find(
                    sandbox.key(name),
                    (place, index) -> reads.add((place == ProbeListener.Place.SLOT
                                    ? ""
                                    : place.name().toLowerCase(Locale.ROOT) + ":")
                            + index));
            String note = "";
            if (deletes == (slot == Table.ABSENT)) {
                note = deletes ? "absent" : "already there";
            } else if (deletes) {
                table.remove(slot);
            } else {
                long record = sandbox.record(name);
                if (!table.insert(sandbox.key(record), record)) {
                    table = redrawn(sandbox, table, record, functions);
                    note = "no room; rebuilt with new functions";
                }
                slot = table.find(sandbox.key(name));
            }
            sheet.add(
                    (sheet.rows().size() + 1) + (deletes ? ". delete " : ". insert ") + key,
                    probes.total(),
                    String.join(" ", reads),
                    slot == Table.ABSENT ? null : slot,
                    picture(sandbox, table),
                    note);
        }
    }

    private Table redrawn(Sandbox sandbox, Table old, long record, IntFunction<HashFunction> functions) {
        long[] records = LongStream.concat(occupied(old).mapToLong(old::get), LongStream.of(record))
                .toArray();
        for (int tries = 0; strategy.redraws() && tries < MAX_DRAWS; tries++) {
            Table table = sandbox.table(strategy, slots, functions, ++draw, TableConfig.MIN_CHOICES);
            if (sandbox.fill(table, records, records.length)) {
                return table;
            }
        }
        throw new IllegalArgumentException("the table is full after " + old.size() + " keys; give it more --slots");
    }

    private String picture(Sandbox sandbox, Table table) {
        IntFunction<String> keyAt =
                slot -> new String(sandbox.key(table.get(slot)).toArray(), UTF_8);
        if (!hasChains()) {
            return IntStream.range(0, table.slots())
                    .mapToObj(slot -> table.get(slot) != 0 ? keyAt.apply(slot) : table.isTombstone(slot) ? "x" : "_")
                    .collect(Collectors.joining(" "));
        }
        // The search for a chain's last key passes all the others.
        Map<Integer, List<Integer>> chains = new TreeMap<>();
        occupied(table).forEach(slot -> {
            List<Integer> places = new ArrayList<>();
            table.find(sandbox.key(table.get(slot)), (place, index) -> places.add(index));
            chains.merge(places.removeFirst(), places, (one, other) -> one.size() > other.size() ? one : other);
        });
        return IntStream.range(0, table.buckets())
                        .mapToObj(bucket -> chains.containsKey(bucket)
                                ? chains.get(bucket).stream().map(keyAt::apply).collect(Collectors.joining(">"))
                                : "_")
                        .collect(Collectors.joining(" "))
                + (strategy == Strategy.LINKED
                        ? occupied(table).mapToObj(keyAt).collect(Collectors.joining(" ", "; in order: ", ""))
                        : "");
    }

    private boolean hasChains() {
        return strategy == Strategy.CHAINING || strategy == Strategy.LINKED;
    }

    private static IntStream occupied(Table table) {
        return IntStream.iterate(table.after(Table.ABSENT), slot -> slot != Table.ABSENT, table::after);
    }

    private static HashFunction function(String name, RandomGenerator random) {
        Matcher fixed = FIXED.matcher(name);
        if (!fixed.matches()) {
            return name.equals("last-letter")
                    ? key -> key.at(key.length() - 1) - 'a'
                    : Lab.family(name).draw(random, TableConfig.DEFAULT_UNIVERSE);
        }
        IntUnaryOperator number = group -> Integer.parseInt(fixed.group(group));
        HashFunction integer = HashFamily.DIVISION.draw(random, TableConfig.DEFAULT_UNIVERSE);
        return fixed.group(4) != null
                ? key -> integer.code(key) / number.applyAsInt(4)
                : CarterWegman.of(number.applyAsInt(1), number.applyAsInt(2), number.applyAsInt(3));
    }
}
