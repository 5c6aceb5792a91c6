package io.streu.store;

import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** What has happened in one keyspace since it was made. Thread-safe. */
public final class KeyspaceCounters {
    /** What is counted. */
    public enum Count {
        HITS,
        MISSES,
        EXPIRIES,
        EVICTIONS
    }

    /**
     * Counters under each lock would need no atomic instruction, but their cache lines would travel between the cores.
     */
    private final LongAdder[] counts =
            Stream.generate(LongAdder::new).limit(Count.values().length).toArray(LongAdder[]::new);

    KeyspaceCounters() {}

    public long get(Count count) {
        return counts[count.ordinal()].sum();
    }

    void add(Count count) {
        counts[count.ordinal()].increment();
    }
}
