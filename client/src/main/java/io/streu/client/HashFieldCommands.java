package io.streu.client;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The commands on hash fields that expire, as blocking calls. Thread-safe.
 *
 * <p>A list of results is in the order of the fields. These commands need Streu, or Redis 8.
 *
 * @param <K> the type of keys
 * @param <V> the type of the fields' values
 */
public final class HashFieldCommands<K, V> {
    private final AsyncHashFieldCommands<K, V> blocking;

    HashFieldCommands(AsyncHashFieldCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    public List<ExpiryChange> expire(K key, List<String> fields, Duration ttl) {
        return blocking.expire(key, fields, ttl).join();
    }

    public List<ExpiryChange> expire(K key, List<String> fields, Duration ttl, ExpiryCondition condition) {
        return blocking.expire(key, fields, ttl, condition).join();
    }

    public List<ExpiryChange> expireAt(K key, List<String> fields, Instant time) {
        return blocking.expireAt(key, fields, time).join();
    }

    public List<ExpiryChange> expireAt(K key, List<String> fields, Instant time, ExpiryCondition condition) {
        return blocking.expireAt(key, fields, time, condition).join();
    }

    /** Removes the fields' expiry. */
    public List<ExpiryChange> persist(K key, List<String> fields) {
        return blocking.persist(key, fields).join();
    }

    /** A result is empty if the field is absent, or has no expiry. */
    public List<Optional<Duration>> timeToLive(K key, List<String> fields) {
        return blocking.timeToLive(key, fields).join();
    }

    /** A result is empty if the field is absent, or has no expiry. */
    public List<Optional<Instant>> expiryTime(K key, List<String> fields) {
        return blocking.expiryTime(key, fields).join();
    }

    public List<Optional<V>> getAndExpire(K key, List<String> fields, Expiration expiration) {
        return blocking.getAndExpire(key, fields, expiration).join();
    }

    public List<Optional<V>> getAndRemove(K key, List<String> fields) {
        return blocking.getAndRemove(key, fields).join();
    }

    /** Sets fields together with their expiry. */
    public void put(K key, Map<String, ? extends V> fields, Expiration expiration) {
        blocking.put(key, fields, expiration).join();
    }

    /** Sets the fields only if none of them exists, and answers whether it did. */
    public boolean putIfAllAbsent(K key, Map<String, ? extends V> fields, Expiration expiration) {
        return blocking.putIfAllAbsent(key, fields, expiration).join();
    }

    /** Sets the fields only if all of them exist, and answers whether it did. */
    public boolean putIfAllPresent(K key, Map<String, ? extends V> fields, Expiration expiration) {
        return blocking.putIfAllPresent(key, fields, expiration).join();
    }
}
