package io.streu.client;

import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** Says which pending entries a consumer may claim, and what is recorded of them. Immutable. */
public final class ClaimOptions {
    private final Duration minIdle;
    private final List<Object> words;

    private ClaimOptions(Duration minIdle, List<Object> words) {
        this.minIdle = minIdle;
        this.words = words;
    }

    /** Claims only entries that were delivered at least this long ago. */
    public static ClaimOptions idleFor(Duration minIdle) {
        return new ClaimOptions(minIdle, List.of());
    }

    /** Records the entries as delivered this long ago, instead of now. */
    public ClaimOptions withIdle(Duration idle) {
        return and("IDLE", idle.toMillis());
    }

    /** Records the entries as delivered at this time, instead of now. */
    public ClaimOptions withDeliveryTime(Instant time) {
        return and("TIME", time.toEpochMilli());
    }

    /** Sets how often the entries count as delivered. */
    public ClaimOptions withDeliveries(long count) {
        return and("RETRYCOUNT", count);
    }

    /** Raises the group's last delivered id to this one. */
    public ClaimOptions withLastId(StreamId id) {
        return and("LASTID", id);
    }

    /** Also claims entries of the stream that are not pending. */
    public ClaimOptions forced() {
        return and("FORCE");
    }

    <K, V> Command<K, V> addTo(Command<K, V> command, Collection<StreamId> ids) {
        return command.word(minIdle.toMillis()).each(ids, command::word).options(words);
    }

    private ClaimOptions and(Object... more) {
        return new ClaimOptions(
                minIdle, Stream.concat(words.stream(), Stream.of(more)).toList());
    }
}
