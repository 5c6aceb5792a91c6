package io.streu.memory;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * A count of bytes that many threads change and read on every write, without fighting over a cache line.
 *
 * <p>Each lane has one writer at a time, which keeps small changes to itself and publishes them in bulk.
 */
public final class Meter {
    private static final int PUBLISH_BYTES = 1024;
    private static final int LANE_STRIDE = 8; // one cache line

    private final AtomicLong published = new AtomicLong();
    private final AtomicLongArray unpublished;

    public Meter(int lanes) {
        unpublished = new AtomicLongArray(lanes * LANE_STRIDE);
    }

    public void add(int lane, long bytes) {
        long pending = unpublished.getPlain(lane * LANE_STRIDE) + bytes;
        if (Math.abs(pending) >= PUBLISH_BYTES) {
            published.addAndGet(pending);
            pending = 0;
        }
        unpublished.setRelease(lane * LANE_STRIDE, pending);
    }

    /** Adds to the count for a thread that has no lane. It should be called seldom. */
    public void addShared(long bytes) {
        published.addAndGet(bytes);
    }

    /** Reads the lanes only when the count is near the bound. */
    public boolean isAtMost(long bound) {
        return published.get() + (long) unpublished.length() / LANE_STRIDE * PUBLISH_BYTES <= bound || bytes() <= bound;
    }

    /** The count, exact when no lane is being changed. */
    public long bytes() {
        long sum = published.get();
        for (int at = 0; at < unpublished.length(); at += LANE_STRIDE) {
            sum += unpublished.get(at);
        }
        return sum;
    }
}
