package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The commands on streams, as blocking calls. Thread-safe.
 *
 * <p>A method with a {@code maxWait} waits in the server for an entry, and its result is empty if none comes. In a cluster, the keys of one call
 * must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of the fields' values
 */
public final class StreamCommands<K, V> {
    private final AsyncStreamCommands<K, V> blocking;

    StreamCommands(AsyncStreamCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    /** Appends an entry, and answers the id that the server gave it. */
    public StreamId add(K key, Map<String, ? extends V> fields) {
        return blocking.add(key, fields).join();
    }

    /** Answers the entry's id, or nothing if the stream is missing and was not to be made. */
    public Optional<StreamId> add(K key, Map<String, ? extends V> fields, StreamAddOptions options) {
        return blocking.add(key, fields, options).join();
    }

    public long length(K key) {
        return blocking.length(key).join();
    }

    /** Returns at most so many entries between two ids, both included, with the oldest first. */
    public List<StreamEntry<V>> range(K key, StreamId min, StreamId max, long count) {
        return blocking.range(key, min, max, count).join();
    }

    /** Returns at most so many entries between two ids, both included, with the newest first. */
    public List<StreamEntry<V>> reverseRange(K key, StreamId min, StreamId max, long count) {
        return blocking.reverseRange(key, min, max, count).join();
    }

    /**
     * Returns the id of the newest entry, or {@link StreamId#MIN} if there is none. To read only what is added from now on, read after it. Unlike
     * {@code $}, it misses nothing if the read has to be sent again.
     */
    public StreamId lastId(K key) {
        return blocking.lastId(key).join();
    }

    /** Returns at most so many of the entries that follow an id. */
    public List<StreamEntry<V>> read(K key, StreamId after, long count) {
        return blocking.read(key, after, count).join();
    }

    public List<StreamEntry<V>> read(K key, StreamId after, long count, Duration maxWait) {
        return blocking.read(key, after, count, maxWait).join();
    }

    /** Reads each stream after its id. The count is for each stream, and those with nothing to read are left out. */
    public List<Keyed<K, List<StreamEntry<V>>>> readAll(Map<? extends K, StreamId> after, long count) {
        return blocking.readAll(after, count).join();
    }

    public List<Keyed<K, List<StreamEntry<V>>>> readAll(
            Map<? extends K, StreamId> after, long count, Duration maxWait) {
        return blocking.readAll(after, count, maxWait).join();
    }

    /** Answers how many were there. */
    public long remove(K key, Collection<StreamId> ids) {
        return blocking.remove(key, ids).join();
    }

    /** Answers how many entries it removed. */
    public long trim(K key, StreamTrim trim) {
        return blocking.trim(key, trim).join();
    }

    /** Sets the id above which new entries must lie. */
    public void setLastId(K key, StreamId id) {
        blocking.setLastId(key, id).join();
    }

    /** Also sets the two figures from which the lag of a group is computed. */
    public void setLastId(K key, StreamId id, long entriesAdded, StreamId maxDeletedId) {
        blocking.setLastId(key, id, entriesAdded, maxDeletedId).join();
    }

    /** The server refuses a missing key. */
    public StreamInfo<V> info(K key) {
        return blocking.info(key).join();
    }
}
