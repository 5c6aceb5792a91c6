package io.streu.http;

import io.streu.command.Server;
import io.streu.command.stats.CommandStatistics;
import io.streu.store.KeyspaceCounters;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/** The last five minutes, a point for each second. */
final class History {
    static final long PERIOD_MILLIS = 1000;

    private static final long PERIOD_NANOS = TimeUnit.MILLISECONDS.toNanos(PERIOD_MILLIS);
    private static final int POINTS = 300;
    private static final long MAX_NANOS = TimeUnit.MINUTES.toNanos(1);

    /** A figure is null where nothing happened to measure it by. */
    record Point(
            long second,
            double commands,
            @Nullable Double p50Micros,
            @Nullable Double p99Micros,
            @Nullable Double hitRatio,
            long usedBytes) {}

    private final Server server;
    private final Recorder latencies = new Recorder(MAX_NANOS, 2);
    private final Deque<Point> points = new ArrayDeque<>();
    private @Nullable Histogram lastLatencies;
    private long sampledAtNanos = System.nanoTime();
    private long commands;
    private long hits;
    private long misses;

    History(Server server) {
        this.server = server;
    }

    /** May be called from any event loop. */
    void time(long nanos, int weight) {
        latencies.recordValueWithCount(Math.clamp(nanos, 0, MAX_NANOS), weight);
    }

    void sample(List<KeyspaceFigures> keyspaces) {
        long now = System.nanoTime();
        fillIdleSeconds(now);
        CommandStatistics statistics = server.commandStatistics();
        long allCommands = statistics.used().stream()
                .mapToLong(name -> statistics.total(name, CommandStatistics.Figure.CALLS))
                .sum();
        long allHits = sum(keyspaces, KeyspaceCounters.Count.HITS);
        long allMisses = sum(keyspaces, KeyspaceCounters.Count.MISSES);
        Histogram second = latencies.getIntervalHistogram(lastLatencies);
        boolean hasTimes = second.getTotalCount() > 0;
        boolean hasReads = allHits >= hits && allMisses >= misses && allHits + allMisses > hits + misses;
        add(new Point(
                Instant.now().getEpochSecond(),
                (double) (allCommands - commands) * 1e9 / (double) (now - sampledAtNanos),
                hasTimes ? second.getValueAtPercentile(50) / 1e3 : null,
                hasTimes ? second.getValueAtPercentile(99) / 1e3 : null,
                hasReads ? (double) (allHits - hits) / (double) (allHits - hits + allMisses - misses) : null,
                server.store().usedBytes()));
        lastLatencies = second;
        sampledAtNanos = now;
        commands = allCommands;
        hits = allHits;
        misses = allMisses;
    }

    List<Point> points() {
        fillIdleSeconds(System.nanoTime());
        return List.copyOf(points);
    }

    /** An idle server takes no samples. This adds those that it skipped, and leaves the last second to a real one. */
    private void fillIdleSeconds(long nowNanos) {
        Point last = points.peekLast();
        long skipped = (nowNanos - sampledAtNanos) / PERIOD_NANOS - 1;
        if (last == null || last.commands() != 0 || skipped <= 0) {
            return;
        }
        for (long second = Math.max(1, skipped - POINTS); second <= skipped; second++) {
            add(new Point(last.second() + second, 0, null, null, null, last.usedBytes()));
        }
        sampledAtNanos += skipped * PERIOD_NANOS;
    }

    private void add(Point point) {
        points.add(point);
        if (points.size() > POINTS) {
            points.remove();
        }
    }

    private static long sum(List<KeyspaceFigures> keyspaces, KeyspaceCounters.Count count) {
        return keyspaces.stream()
                .mapToLong(each -> each.keyspace().counters().get(count))
                .sum();
    }
}
