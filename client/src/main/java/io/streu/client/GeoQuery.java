package io.streu.client;

import java.util.List;
import java.util.stream.Stream;

/** The area of a search around a center, and which of its members are wanted. Immutable. */
public final class GeoQuery {
    private final List<Object> words;
    private final boolean storesDistances;

    private GeoQuery(List<Object> words, boolean storesDistances) {
        this.words = words;
        this.storesDistances = storesDistances;
    }

    public static GeoQuery circle(double radius, GeoUnit unit) {
        return new GeoQuery(List.of("BYRADIUS", radius, unit.word), false);
    }

    public static GeoQuery box(double width, double height, GeoUnit unit) {
        return new GeoQuery(List.of("BYBOX", width, height, unit.word), false);
    }

    public GeoQuery nearestFirst() {
        return and("ASC");
    }

    public GeoQuery farthestFirst() {
        return and("DESC");
    }

    /** Takes at most so many members: the nearest, unless the farthest come first. */
    public GeoQuery limit(long count) {
        return and("COUNT", count);
    }

    /** Stops at the first so many members that it finds, which is faster than {@link #limit}. */
    public GeoQuery limitToAny(long count) {
        return and("COUNT", count, "ANY");
    }

    /** Makes a stored result a sorted set whose scores are the distances. Other searches ignore this. */
    public GeoQuery storingDistances() {
        return new GeoQuery(words, true);
    }

    List<Object> words() {
        return words;
    }

    boolean storesDistances() {
        return storesDistances;
    }

    private GeoQuery and(Object... more) {
        return new GeoQuery(Stream.concat(words.stream(), Stream.of(more)).toList(), storesDistances);
    }
}
