package io.streu.command.stats;

import io.streu.session.Session;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** The last requests that took long. Thread-safe. */
public final class SlowLog {
    public static final int MAX_WORDS = 32;
    public static final int MAX_WORD_BYTES = 128;

    private final Deque<List<Object>> entries = new ArrayDeque<>();
    private volatile long thresholdMicros = -1;
    private int maxEntries;
    private long nextId;

    /** A negative threshold turns the slow log off. */
    public synchronized void configure(long micros, int length) {
        thresholdMicros = micros;
        maxEntries = length;
        trim(length);
    }

    /** With a threshold below a millisecond, even small and fast commands could qualify, so all must be timed. */
    public boolean wantsEveryCall() {
        return thresholdMicros >= 0 && thresholdMicros < 1000;
    }

    public boolean isSlow(long nanos) {
        return thresholdMicros >= 0 && nanos / 1000 >= thresholdMicros;
    }

    public synchronized void add(long nanos, List<String> words, Session session) {
        entries.addFirst(List.of(
                nextId++,
                Instant.now().getEpochSecond(),
                nanos / 1000,
                words,
                session.connection.status().address(),
                session.name));
        trim(maxEntries);
    }

    public synchronized void trim(int length) {
        while (entries.size() > length) {
            entries.removeLast();
        }
    }

    public synchronized List<List<Object>> newest(long count) {
        return entries.stream().limit(count).toList();
    }
}
