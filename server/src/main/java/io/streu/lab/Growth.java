package io.streu.lab;

import io.streu.hash.Draws;
import io.streu.hash.HashFamily;
import io.streu.report.Chart;
import io.streu.report.Report;
import io.streu.report.Sheet;
import io.streu.table.Directory;
import io.streu.table.Sandbox;
import io.streu.table.TableConfig;
import io.streu.table.strategy.Strategy;
import io.streu.table.strategy.Table;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntConsumer;
import java.util.random.RandomGenerator;

/** Times the worst insert while a swiss table grows: a segment at a time as in the server, or all at once. */
final class Growth {
    private static final int PASSES = 3;
    private static final int FIRST_BUCKETS = 1024;

    private final Sandbox sandbox;
    private final Draws functions;
    private final long[] records;
    private Table table;

    private Growth(Sandbox sandbox, Draws functions, long[] records) {
        this.sandbox = sandbox;
        this.functions = functions;
        this.records = records;
        table = empty(FIRST_BUCKETS);
    }

    static void measure(Report report, Sandbox sandbox, HashFamily hash, long[] records, RandomGenerator random) {
        long[] incremental = new long[records.length];
        Arrays.fill(incremental, Long.MAX_VALUE);
        long[] atOnce = incremental.clone();
        long seed = random.nextLong();
        for (int pass = 0; pass < PASSES; pass++) {
            Directory directory = sandbox.directory(TableConfig.of(Strategy.SWISS, hash), new SplittableRandom(seed));
            keepLeast(incremental, index -> directory.add(sandbox.key(records[index]), records[index]));
            keepLeast(
                    atOnce,
                    new Growth(
                                    sandbox,
                                    new Draws(hash, TableConfig.DEFAULT_UNIVERSE, new SplittableRandom(seed)),
                                    records)::insert);
        }
        Sheet sheet = report.sheet(
                        "resizing",
                        "The worst insert",
                        "The longest insert so far as a swiss table grows. Splitting a segment costs the same at any size, while rehashing everything doubles each time.",
                        "keys",
                        "incremental",
                        "all at once")
                .chart(Chart.Kind.LOG_LOG, "keys", "microseconds", "incremental", "all at once");
        for (int keys = Math.min(records.length, 2 * FIRST_BUCKETS); ; keys = Math.min(records.length, 2 * keys)) {
            sheet.add(keys, worstMicros(incremental, keys), worstMicros(atOnce, keys));
            if (keys == records.length) {
                return;
            }
        }
    }

    /** Every pass does the same work, so an insert's least time is free of the machine's pauses. */
    private static void keepLeast(long[] nanos, IntConsumer insert) {
        for (int index = 0; index < nanos.length; index++) {
            long start = System.nanoTime();
            insert.accept(index);
            nanos[index] = Math.min(nanos[index], System.nanoTime() - start);
        }
    }

    private static double worstMicros(long[] nanos, int count) {
        return Arrays.stream(nanos, 0, count).max().orElseThrow() / 1000.0;
    }

    private void insert(int index) {
        if (index >= table.buckets() * Strategy.SWISS.defaultLoad(TableConfig.MIN_CHOICES)) {
            sandbox.free(table);
            table = empty(2 * table.buckets());
            sandbox.fill(table, records, index);
        }
        table.insert(sandbox.key(records[index]), records[index]);
    }

    private Table empty(int buckets) {
        return sandbox.table(Strategy.SWISS, buckets, functions, 0, TableConfig.MIN_CHOICES);
    }
}
