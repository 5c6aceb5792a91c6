package io.streu.client;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The commands on geospatial indexes, as blocking calls. Thread-safe.
 *
 * <p>An index is a sorted set, whose commands count and remove its members. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of members
 */
public final class GeoCommands<K, V> {
    private final AsyncGeoCommands<K, V> blocking;

    GeoCommands(AsyncGeoCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    /** Adds or moves a member, and answers whether it is new. */
    public boolean add(K key, V member, GeoPoint point, AddOption... options) {
        return blocking.add(key, member, point, options).join();
    }

    /** Answers how many are new. */
    public long addAll(K key, Map<? extends V, GeoPoint> points, AddOption... options) {
        return blocking.addAll(key, points, options).join();
    }

    /** Returns the points in the order of the members. They are stored to within about a meter. */
    public List<Optional<GeoPoint>> positions(K key, List<? extends V> members) {
        return blocking.positions(key, members).join();
    }

    /** Returns the geohashes in the order of the members. */
    public List<Optional<String>> hashes(K key, List<? extends V> members) {
        return blocking.hashes(key, members).join();
    }

    /** The result is empty if either member is missing. */
    public Optional<Double> distance(K key, V from, V to, GeoUnit unit) {
        return blocking.distance(key, from, to, unit).join();
    }

    public List<GeoMatch<V>> search(K key, GeoPoint center, GeoQuery query) {
        return blocking.search(key, center, query).join();
    }

    /** Searches around a member, which is among the matches. */
    public List<GeoMatch<V>> searchAround(K key, V center, GeoQuery query) {
        return blocking.searchAround(key, center, query).join();
    }

    /** Replaces the destination with the matches in the source, and answers their number. */
    public long storeSearch(K destination, K source, GeoPoint center, GeoQuery query) {
        return blocking.storeSearch(destination, source, center, query).join();
    }

    /** Stores the matches around a member, and answers their number. */
    public long storeSearchAround(K destination, K source, V center, GeoQuery query) {
        return blocking.storeSearchAround(destination, source, center, query).join();
    }
}
