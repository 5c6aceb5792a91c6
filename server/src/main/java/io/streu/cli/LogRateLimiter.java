package io.streu.cli;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.filter.Filter;
import ch.qos.logback.core.spi.FilterReply;
import java.util.HashMap;
import java.util.Map;

/** Lets a burst of each kind of line through, and after that one a second, so that clients cannot flood the log. */
final class LogRateLimiter extends Filter<ILoggingEvent> {
    private static final long PERIOD_MILLIS = 1000;
    private static final long BURST_MILLIS = 50 * PERIOD_MILLIS;
    private static final int MAX_KINDS = 1024;

    /** By a message's pattern, the time until which its allowance is spent. */
    private final Map<String, Long> spentUntil = new HashMap<>();

    @Override
    public synchronized FilterReply decide(ILoggingEvent event) {
        long now = event.getTimeStamp();
        String kind = spentUntil.size() < MAX_KINDS ? event.getMessage() : "";
        long spent = Math.clamp(spentUntil.getOrDefault(kind, now), now, now + BURST_MILLIS);
        if (spent + PERIOD_MILLIS > now + BURST_MILLIS) {
            return FilterReply.DENY;
        }
        spentUntil.put(kind, spent + PERIOD_MILLIS);
        return FilterReply.NEUTRAL;
    }
}
