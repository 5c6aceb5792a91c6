package io.streu.client;

import java.util.List;
import java.util.stream.Stream;

/** Says how the elements of a list, set or sorted set are sorted. Immutable. */
public final class SortOptions {
    /** The elements are compared as numbers, and the lowest comes first. */
    public static final SortOptions NUMERIC = new SortOptions(List.of());

    /** The elements are compared as text, and the lowest comes first. */
    public static final SortOptions ALPHABETIC = NUMERIC.and("ALPHA");

    private final List<Object> words;

    private SortOptions(List<Object> words) {
        this.words = words;
    }

    public SortOptions descending() {
        return and("DESC");
    }

    /**
     * Compares other keys' values instead. In a pattern such as {@code weight:*} or {@code user:*->age}, the element replaces the star. A pattern
     * with no star leaves the elements unsorted.
     */
    public SortOptions by(String pattern) {
        return and("BY", pattern);
    }

    /** Skips so many elements, and takes at most {@code count} of the rest. */
    public SortOptions limit(long offset, long count) {
        return and("LIMIT", offset, count);
    }

    <K, V> Command<K, V> addTo(Command<K, V> command, List<String> patterns) {
        patterns.forEach(pattern -> command.words("GET", pattern));
        return command.options(words);
    }

    private SortOptions and(Object... more) {
        return new SortOptions(Stream.concat(words.stream(), Stream.of(more)).toList());
    }
}
