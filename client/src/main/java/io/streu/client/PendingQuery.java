package io.streu.client;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Selects at most {@code count} pending entries between two ids, both included.
 *
 * @param consumer the one whose entries are wanted, or null for all
 */
public record PendingQuery(
        long count,
        StreamId min,
        StreamId max,
        Duration minIdle,
        @Nullable String consumer) {
    /** Selects the oldest pending entries. */
    public static PendingQuery first(long count) {
        return new PendingQuery(count, StreamId.MIN, StreamId.MAX, Duration.ZERO, null);
    }

    public PendingQuery between(StreamId lowest, StreamId highest) {
        return new PendingQuery(count, lowest, highest, minIdle, consumer);
    }

    /** Selects only entries that were delivered at least this long ago. */
    public PendingQuery idleFor(Duration time) {
        return new PendingQuery(count, min, max, time, consumer);
    }

    public PendingQuery ownedBy(String name) {
        return new PendingQuery(count, min, max, minIdle, name);
    }

    <K, V> Command<K, V> addTo(Command<K, V> command) {
        return command.words("IDLE", minIdle.toMillis(), min, max, count)
                .options(consumer == null ? List.of() : List.of(consumer));
    }
}
