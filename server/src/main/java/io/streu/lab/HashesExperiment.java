package io.streu.lab;

import io.streu.hash.HashFamily;
import io.streu.hash.HashFunction;
import io.streu.hash.Key;
import io.streu.report.Chart;
import io.streu.report.Report;
import io.streu.report.Sheet;
import io.streu.table.Sandbox;
import io.streu.table.TableConfig;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.ChiSquaredDistribution;
import org.apache.commons.math3.stat.StatUtils;
import picocli.CommandLine;

@CommandLine.Command(
        name = "hashes",
        description = "Measures every hash function, on your keys and on those that break the weak ones.")
final class HashesExperiment extends Experiment {
    private static final int BUCKETS = 1024;
    private static final int DRAWS = 15;
    private static final int HARD_BITS = 12;
    private static final long FIBONACCI = 102_334_155;
    private static final int OUTPUT_BITS = 16;
    private static final int FLIPPED_BYTES = 16;
    private static final int AVALANCHE_KEYS = 1000;
    private static final int TIMED_KEYS = 200_000;
    private static final int DAYS = 365;
    private static final int PARTIES = 2000;

    @CommandLine.Mixin
    KeyOptions keyOptions = new KeyOptions();

    HashesExperiment() {
        super("Hash functions");
    }

    @Override
    void run(Report report, Sandbox sandbox, SplittableRandom random) throws IOException {
        Keys keys = keyOptions.read(random);
        long[] records = keys.recordsIn(sandbox);
        Map<String, long[]> sets = new LinkedHashMap<>(Map.of("yours", records));
        hardKeys().forEach((name, set) -> sets.put(name, set.recordsIn(sandbox)));
        Sheet spread = report.sheet(
                        "spread",
                        "Spread and collisions",
                        "Keys in " + BUCKETS
                                + " buckets. Chi-squared over its degrees of freedom is near 1 for a random function, and a p near 0 says that the buckets are less even. "
                                + "A universal family has on average no more colliding pairs than the bound n(n-1)/2m. Seeded functions are drawn "
                                + DRAWS + " times.",
                        "function",
                        "keys",
                        "chi-squared",
                        "p",
                        "pairs",
                        "bound",
                        "pairs over bound")
                .chartBy(Chart.Kind.LOG_BARS, "function", "keys", "pairs over bound");
        Sheet mixing = report.sheet(
                        "avalanche",
                        "Avalanche and speed",
                        "The share of " + OUTPUT_BITS
                                + " output bits that change with one input bit; a half is ideal. The bias is the furthest that any pair of bits is from that, where 1 is always or never.",
                        "function",
                        "changed",
                        "worst bias",
                        "ns")
                .chart(Chart.Kind.BARS, "function", "share", "changed", "worst bias")
                .chart(Chart.Kind.BARS, "function", "nanoseconds", "ns");
        Sheet birthday = report.sheet(
                        "birthday",
                        "The birthday bound",
                        "How often some of a few keys collide in " + DAYS + " buckets, over " + PARTIES
                                + " groups of your keys.",
                        "function",
                        "keys",
                        "chance")
                .chartBy(Chart.Kind.LINES, "keys", "function", "chance");
        int[] parties = IntStream.of(5, 10, 23, 35, 50)
                .filter(size -> size <= records.length)
                .toArray();
        for (int size : parties) {
            birthday.add(
                    "formula",
                    size,
                    1
                            - IntStream.range(0, size)
                                    .mapToDouble(taken -> 1 - (double) taken / DAYS)
                                    .reduce(1, (a, b) -> a * b));
        }
        for (HashFamily family : showing("functions", List.of(HashFamily.values()))) {
            List<HashFunction> functions = Stream.generate(() -> family.draw(random, TableConfig.DEFAULT_UNIVERSE))
                    .limit(family.isSeeded() ? DRAWS : 1)
                    .toList();
            sets.forEach((name, set) -> addSpread(
                    spread,
                    family,
                    name,
                    functions.stream()
                            .mapToDouble(function -> pairs(sandbox, function, set))
                            .toArray(),
                    set.length));
            HashFunction function = functions.getFirst();
            double[] changes =
                    avalanche(sandbox, function, keys.names().subList(0, Math.min(keys.size(), AVALANCHE_KEYS)));
            Key view = new Key();
            mixing.add(
                    family.label(),
                    StatUtils.mean(changes),
                    2 * Math.max(StatUtils.max(changes) - 0.5, 0.5 - StatUtils.min(changes)),
                    nanosFor(
                            sample(
                                    Arrays.copyOf(records, Math.min(records.length, AVALANCHE_KEYS)),
                                    TIMED_KEYS,
                                    random),
                            record -> {
                                sandbox.viewKey(record, view);
                                return function.bucket(view, BUCKETS);
                            }));
            for (int size : parties) {
                birthday.add(
                        family.label(),
                        size,
                        IntStream.range(0, PARTIES)
                                        .filter(party -> random.ints(0, records.length)
                                                        .distinct()
                                                        .limit(size)
                                                        .map(index ->
                                                                function.bucket(sandbox.key(records[index]), DAYS))
                                                        .distinct()
                                                        .count()
                                                < size)
                                        .count()
                                / (double) PARTIES);
            }
        }
    }

    /** These sets of keys defeat, in turn, the block, division, multiplicative, sum and polynomial functions. */
    private static Map<String, Keys> hardKeys() {
        int count = 1 << HARD_BITS;
        Map<String, Keys> sets = new LinkedHashMap<>();
        sets.put("sequential", Keys.of(count, index -> index));
        sets.put("multiples of m", Keys.of(count, index -> index * BUCKETS));
        sets.put("of a Fibonacci number", Keys.of(count, index -> index * FIBONACCI));
        sets.put("anagrams", Keys.of(count, index -> spelled(index, "ab", "ba")));
        sets.put("twins in base 131", Keys.of(count, index -> spelled(index, (char) ('!' + 131) + "a", "!b")));
        return sets;
    }

    private static String spelled(int number, String zero, String one) {
        return IntStream.range(0, HARD_BITS)
                .mapToObj(bit -> (number >> bit & 1) == 0 ? zero : one)
                .collect(Collectors.joining());
    }

    private static double pairs(Sandbox sandbox, HashFunction function, long[] records) {
        int[] counts = new int[BUCKETS];
        long pairs = 0;
        for (long record : records) {
            pairs += counts[function.bucket(sandbox.key(record), BUCKETS)]++;
        }
        return (double) pairs;
    }

    /** Chi-squared follows from the pairs, since both are sums of the squares of the buckets' sizes. */
    private static void addSpread(Sheet sheet, HashFamily family, String set, double[] pairs, double keys) {
        double chiSquared = (2 * StatUtils.percentile(pairs, 50) + keys) * BUCKETS / keys - keys;
        double bound = keys * (keys - 1) / 2 / BUCKETS;
        sheet.add(
                family.label(),
                set,
                chiSquared / (BUCKETS - 1),
                1 - new ChiSquaredDistribution(BUCKETS - 1).cumulativeProbability(chiSquared),
                StatUtils.mean(pairs),
                bound,
                StatUtils.mean(pairs) / bound);
    }

    /** For each input bit that all the keys have and each output bit, how often the one flips the other. */
    private static double[] avalanche(Sandbox sandbox, HashFunction function, List<byte[]> names) {
        int inputBits = Byte.SIZE * names.stream().mapToInt(name -> name.length).reduce(FLIPPED_BYTES, Math::min);
        double[] changes = new double[inputBits * OUTPUT_BITS];
        for (byte[] name : names) {
            int bucket = function.bucket(sandbox.key(name), 1 << OUTPUT_BITS);
            for (int input = 0; input < inputBits; input++) {
                byte[] flipped = name.clone();
                flipped[input / Byte.SIZE] ^= (byte) (1 << (input % Byte.SIZE));
                int difference = bucket ^ function.bucket(sandbox.key(flipped), 1 << OUTPUT_BITS);
                for (int output = 0; output < OUTPUT_BITS; output++) {
                    changes[input * OUTPUT_BITS + output] += (double) (difference >> output & 1) / names.size();
                }
            }
        }
        return changes;
    }
}
