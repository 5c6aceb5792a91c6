package io.streu.command.stats;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;

/** The counts behind INFO. Each event loop adds to a lane of its own, and a reader sums them. */
public final class Statistics {
    /** The time between two samples. */
    public static final long SAMPLE_MILLIS = 100;

    private static final int SAMPLES = 16;

    public enum Count {
        COMMANDS,
        ERRORS,

        INPUT_BYTES,
        OUTPUT_BYTES
    }

    /** Has one writer, so adding needs no atomic instruction. */
    public static final class Lane {
        private static final int PADDING = 8;

        private final AtomicLongArray counts = new AtomicLongArray(Count.values().length + 2 * PADDING);

        public void add(Count count, long amount) {
            int index = PADDING + count.ordinal();
            counts.setOpaque(index, counts.getPlain(index) + amount);
        }

        private long get(Count count) {
            return counts.getOpaque(PADDING + count.ordinal());
        }
    }

    private final List<Lane> lanes = new CopyOnWriteArrayList<>();
    private final Lane atReset = new Lane();
    private final long[] sampledCommands = new long[SAMPLES];
    private final long[] sampledAtNanos = new long[SAMPLES];
    private long samples;
    private long peakBytes;

    public Lane newLane() {
        Lane lane = new Lane();
        lanes.add(lane);
        return lane;
    }

    public synchronized long get(Count count) {
        return total(count) - atReset.get(count);
    }

    public synchronized void reset() {
        for (Count count : Count.values()) {
            atReset.add(count, get(count));
        }
        samples = 0;
        peakBytes = 0;
    }

    public synchronized void sample(long usedBytes) {
        long now = System.nanoTime();
        if (isAtRest()) {
            // Sampling may have stopped for hours. The samples that were skipped would have had the same count.
            for (int age = 1; age <= SAMPLES; age++) {
                sampledAtNanos[(int) ((samples - age) % SAMPLES)] =
                        now - TimeUnit.MILLISECONDS.toNanos(age * SAMPLE_MILLIS);
            }
        }
        int index = (int) (samples++ % SAMPLES);
        sampledCommands[index] = total(Count.COMMANDS);
        sampledAtNanos[index] = now;
        peakBytes = Math.max(peakBytes, usedBytes);
    }

    /** Whether the rate has come down to 0, so that no samples are needed until the next command. */
    public synchronized boolean isAtRest() {
        return samples >= SAMPLES
                && sampledCommands[(int) (samples % SAMPLES)] == sampledCommands[(int) ((samples - 1) % SAMPLES)];
    }

    public synchronized long commandsPerSecond() {
        if (samples < 2) {
            return 0;
        }
        int newest = (int) ((samples - 1) % SAMPLES);
        int oldest = samples < SAMPLES ? 0 : (int) (samples % SAMPLES);
        double seconds = (sampledAtNanos[newest] - sampledAtNanos[oldest]) / 1e9;
        return Math.round((sampledCommands[newest] - sampledCommands[oldest]) / seconds);
    }

    public synchronized long peakBytes(long usedBytes) {
        peakBytes = Math.max(peakBytes, usedBytes);
        return peakBytes;
    }

    private long total(Count count) {
        long sum = 0;
        for (Lane lane : lanes) {
            sum += lane.get(count);
        }
        return sum;
    }
}
