package io.streu.client;

import java.util.List;

/** Says which of a stream's oldest entries to remove. Immutable. */
public final class StreamTrim {
    private final String strategy;
    private final Object threshold;
    private final List<Object> words;

    private StreamTrim(String strategy, Object threshold, List<Object> words) {
        this.strategy = strategy;
        this.threshold = threshold;
        this.words = words;
    }

    /** Keeps the newest entries, at most so many. */
    public static StreamTrim maxLength(long length) {
        return new StreamTrim("MAXLEN", length, List.of("MAXLEN", length));
    }

    /** Keeps the entries from this id on. */
    public static StreamTrim minId(StreamId id) {
        return new StreamTrim("MINID", id, List.of("MINID", id));
    }

    /** Lets the server keep some more entries, which is faster. */
    public StreamTrim approximately() {
        return new StreamTrim(strategy, threshold, List.of(strategy, "~", threshold));
    }

    /** Lets the server keep some more entries, and removes at most so many. A limit of 0 is none. */
    public StreamTrim approximately(long limit) {
        return new StreamTrim(strategy, threshold, List.of(strategy, "~", threshold, "LIMIT", limit));
    }

    List<Object> words() {
        return words;
    }
}
