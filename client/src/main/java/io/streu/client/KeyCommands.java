package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * The commands that sort, inspect and migrate keys of several types, as blocking calls. Thread-safe.
 *
 * <p>In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of elements
 */
public final class KeyCommands<K, V> {
    private final AsyncKeyCommands<K, V> blocking;

    KeyCommands(AsyncKeyCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    /** Returns the elements of a list, set or sorted set in order, and changes nothing. */
    public List<V> sort(K key, SortOptions options) {
        return blocking.sort(key, options).join();
    }

    /** Sorts, and returns for each element what each pattern names. Patterns are as for {@link SortOptions#by}, and {@code #} is the element. */
    public List<Optional<V>> sortAndGet(K key, SortOptions options, List<String> patterns) {
        return blocking.sortAndGet(key, options, patterns).join();
    }

    /** Replaces the destination with a list of the sorted elements, or of what the patterns name if there are any. It answers the length. */
    public long storeSorted(K destination, K source, SortOptions options, List<String> patterns) {
        return blocking.storeSorted(destination, source, options, patterns).join();
    }

    /** Returns the name of the form in which the server holds a value. */
    public Optional<String> encoding(K key) {
        return blocking.encoding(key).join();
    }

    /** Returns the time since a key was last used. The server refuses this while it evicts by frequency. */
    public Optional<Duration> idleTime(K key) {
        return blocking.idleTime(key).join();
    }

    /** Returns a key's logarithmic counter of uses. The server refuses this unless it evicts by frequency. */
    public Optional<Long> frequency(K key) {
        return blocking.frequency(key).join();
    }

    /**
     * Moves keys to another server, and answers whether any of them existed. It runs as a blocking call. If it is refused with {@code IOERR}, a
     * key may be on both servers.
     *
     * @param maxWait for how long the target may be silent
     */
    public boolean migrate(Collection<? extends K> keys, MigrationTarget target, Duration maxWait) {
        return blocking.migrate(keys, target, maxWait).join();
    }
}
