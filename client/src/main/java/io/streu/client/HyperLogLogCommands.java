package io.streu.client;

import java.util.Collection;

/**
 * The commands on HyperLogLogs, as blocking calls. Thread-safe.
 *
 * <p>A HyperLogLog estimates how many distinct elements it has seen. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of elements
 */
public final class HyperLogLogCommands<K, V> {
    private final AsyncHyperLogLogCommands<K, V> blocking;

    HyperLogLogCommands(AsyncHyperLogLogCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    /** Answers whether the HyperLogLog was made or changed. */
    public boolean add(K key, Collection<? extends V> elements) {
        return blocking.add(key, elements).join();
    }

    public long count(K key) {
        return blocking.count(key).join();
    }

    /** Estimates how many distinct elements they have seen together. */
    public long countUnion(Collection<? extends K> keys) {
        return blocking.countUnion(keys).join();
    }

    /** Adds to the destination all that the sources have seen. */
    public void merge(K destination, Collection<? extends K> sources) {
        blocking.merge(destination, sources).join();
    }
}
