package io.streu.table;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.table.strategy.Table;
import io.streu.table.strategy.Theory;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToLongFunction;

/**
 * Measures some segments by searching in them, so that requests need keep no counts.
 *
 * <p>It looks up about {@link #SAMPLE_KEYS} of their keys, or all if there are fewer, and as many random integers that
 * are absent. It stops early when a weak hash function makes the searches long.
 */
public final class ProbeSurvey {
    private static final int MAX_DIGITS = 20;

    public static final int SAMPLE_KEYS = 10_000;
    private static final int MIN_MISSES = 2_000;
    private static final long MAX_PROBES = 1_000_000;

    public final Probes hits = new Probes();
    public final Probes misses = new Probes();
    public long keys;
    public long buckets;
    public long capacity;
    public long tombstones;
    public long segments;

    /** Seeded, so that a keyspace that has not changed gives the same figures. */
    private final SplittableRandom random = new SplittableRandom(1);

    private final long expectedKeys;

    /** The next slot to sample, counted from the start of the next segment. */
    private long slot;

    /** Begins a survey of about so many keys, whose segments are then added in parts. */
    public ProbeSurvey(long expectedKeys) {
        this.expectedKeys = Math.max(1, expectedKeys);
    }

    public static ProbeSurvey of(List<Segment> segments) {
        ProbeSurvey survey =
                new ProbeSurvey(sum(segments, segment -> segment.table().size()));
        survey.add(segments);
        return survey;
    }

    public void add(List<Segment> more) {
        segments += more.size();
        keys += sum(more, segment -> segment.table().size());
        buckets += sum(more, segment -> segment.table().buckets());
        capacity += sum(more, Segment::limit);
        tombstones += sum(more, segment -> segment.table().tombstones());
        try (Buffer digits = new Buffer(MAX_DIGITS)) {
            sample(more, digits);
        }
    }

    /** The gaps between sampled slots are random, because a fixed one could fall into step with a table's structure. */
    private void sample(List<Segment> segments, Buffer digits) {
        long meanGap = Math.ceilDiv(expectedKeys, SAMPLE_KEYS);
        for (Segment segment : segments) {
            Table table = segment.table();
            for (; slot < table.slots(); slot += random.nextLong(1, 2 * meanGap)) {
                if (hits.total() + misses.total() > MAX_PROBES) {
                    return;
                }
                if (table.get((int) slot) != 0) {
                    measure(segment, table.get((int) slot), digits);
                }
            }
            slot -= table.slots();
        }
    }

    private void measure(Segment segment, long reference, Buffer digits) {
        Table table = segment.table();
        TableConfig config = segment.config();
        Theory theory = config.strategy().theory();
        double load = (double) table.size() / table.buckets();
        double loadWithTombstones = (double) (table.size() + table.tombstones()) / table.buckets();
        Key key = table.workspace.keyOf(reference);
        hits.measure(table, key, theory.hit().probes(load, config.choices()));

        // A direct table is asked only for keys of its own page.
        long first = config.isDirect() ? key.toLong(0) / table.slots() * table.slots() : 0;
        long range = config.isDirect() ? table.slots() : config.usesUniverse() ? config.universe() : 1L << 60;
        for (long i = Math.ceilDiv(MIN_MISSES, expectedKeys); i > 0; i--) {
            byte[] number = Long.toString(first + random.nextLong(range)).getBytes(US_ASCII);
            digits.content().put(0, number);
            digits.view(0, number.length, key);
            key.setHash(table.records.hash(key));
            if (table.find(key) == Table.ABSENT) {
                misses.measure(table, key, theory.miss().probes(loadWithTombstones, config.choices()));
            }
        }
    }

    private static long sum(List<Segment> segments, ToLongFunction<Segment> figure) {
        return segments.stream().mapToLong(figure).sum();
    }
}
