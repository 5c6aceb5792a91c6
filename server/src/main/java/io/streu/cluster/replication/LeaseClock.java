package io.streu.cluster.replication;

import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * The clock by which a node's own lease runs out. Thread-safe.
 *
 * <p>The monotonic clock stands still while the machine is suspended, and the lease would outlast the time-out that the
 * other nodes have counted. The wall clock is set forward on waking. So this clock is the monotonic one plus every
 * forward step of the wall clock. A step for another reason only ends a lease early, and a step back is ignored.
 */
public final class LeaseClock {
    /** Smaller differences come from the wall clock's resolution. The shortest lease has five times this margin. */
    private static final long STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    /** The wall clock minus the monotonic one, and the sum of the steps forward. */
    private record Offsets(long wallNanos, long skippedNanos) {}

    private final LongSupplier monotonicNanos;
    private final LongSupplier wallMillis;
    private volatile Offsets offsets;

    public LeaseClock(LongSupplier monotonicNanos, LongSupplier wallMillis) {
        this.monotonicNanos = monotonicNanos;
        this.wallMillis = wallMillis;
        this.offsets = new Offsets(wallOffset(monotonicNanos.getAsLong()), 0);
    }

    public long nanos() {
        long now = monotonicNanos.getAsLong();
        Offsets known = offsets;
        return Math.abs(wallOffset(now) - known.wallNanos()) < STEP_NANOS ? now + known.skippedNanos() : afterStep();
    }

    /** A thread that was descheduled between reading the two clocks sees a false step, so the clocks are read again. */
    private synchronized long afterStep() {
        long before;
        long offset;
        int tries = 0;
        do {
            before = monotonicNanos.getAsLong();
            offset = wallOffset(before);
        } while (monotonicNanos.getAsLong() - before > STEP_NANOS / 10 && ++tries < 100);
        long step = offset - offsets.wallNanos();
        offsets = new Offsets(offset, offsets.skippedNanos() + Math.max(0, step));
        return before + offsets.skippedNanos();
    }

    private long wallOffset(long nowNanos) {
        return TimeUnit.MILLISECONDS.toNanos(wallMillis.getAsLong()) - nowNanos;
    }
}
