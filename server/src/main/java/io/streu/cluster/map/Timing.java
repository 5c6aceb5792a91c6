package io.streu.cluster.map;

import java.util.concurrent.TimeUnit;

/** The protocol's periods, which all follow from the node time-out. */
public record Timing(long timeoutNanos) {
    private static final long MIN_GRACE_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final long MAX_TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** The time-outs of a frame grow by this much for each of its bytes, which allows for 20 MB a second. */
    private static final long NANOS_PER_BYTE = 50;

    /** A lease lasts nine tenths of the time-out. The rest is the margin for clocks that drift. */
    public long leaseNanos() {
        return timeoutNanos / 10 * 9;
    }

    public long reportNanos() {
        return timeoutNanos / 10;
    }

    /** How often a node looks at what is due, if nothing wakes it. */
    public long tickNanos() {
        return Math.min(timeoutNanos / 100, MAX_TICK_NANOS);
    }

    /** Lease renewals wait this long, so that several can share one entry of the log. */
    public long batchNanos() {
        return timeoutNanos / 20;
    }

    /** For how long a node that does not answer is waited for, short of declaring it down. */
    public long patienceNanos(long bytes) {
        return timeoutNanos / 2 + bytes * NANOS_PER_BYTE;
    }

    public long resendNanos(long bytes) {
        return reportNanos() + bytes * NANOS_PER_BYTE;
    }

    /** For how long a node is waited for after the whole cluster has been stopped. */
    public long graceNanos() {
        return Math.max(MIN_GRACE_NANOS, 6 * timeoutNanos);
    }
}
