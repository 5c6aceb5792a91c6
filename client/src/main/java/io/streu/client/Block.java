package io.streu.client;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * For how long a command may block, and how to write it again with the time that is left.
 *
 * @param arguments the command's arguments, of which the one at {@code index} is its timeout
 * @param isInSeconds whether the timeout is written in seconds, and not in milliseconds
 */
record Block(long nanos, String command, List<Object> arguments, int index, boolean isInSeconds) {
    /** Any longer wait is cut to this, so that deadlines fit in a {@code long}. */
    static final Duration LONGEST = Duration.ofDays(100 * 365);

    /** A timeout of 0 means no limit, and some versions of Redis round 0.001 seconds down to it. */
    private static final long SHORTEST_MILLIS = 2;

    static long nanosOf(Duration maxWait) {
        if (maxWait.isNegative() || maxWait.isZero()) {
            throw new IllegalArgumentException("the time to wait must be positive");
        }
        return (maxWait.compareTo(LONGEST) > 0 ? LONGEST : maxWait).toNanos();
    }

    /** Encodes the command with what remains of its time, rounded up. */
    byte[] encode(long elapsedNanos) {
        long millis = Math.max(SHORTEST_MILLIS, TimeUnit.NANOSECONDS.toMillis(nanos - elapsedNanos + 999_999));
        Object[] words = arguments.toArray();
        words[index] = BigDecimal.valueOf(millis, isInSeconds ? 3 : 0).toPlainString();
        return Request.encode(command, words);
    }
}
