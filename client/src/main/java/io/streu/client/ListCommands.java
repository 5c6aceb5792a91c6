package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * The commands on lists, as blocking calls. Thread-safe.
 *
 * <p>A negative index counts from the right. A method with a {@code maxWait} waits in the server for an element, and its result is empty if none
 * comes. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of elements
 */
public final class ListCommands<K, V> {
    private final AsyncListCommands<K, V> blocking;

    ListCommands(AsyncListCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    /** Adds the elements one after another, and answers the new length. */
    public long push(K key, ListEnd end, Collection<? extends V> elements) {
        return blocking.push(key, end, elements).join();
    }

    /** Pushes only onto a list that exists. It answers the new length, or 0. */
    public long pushIfExists(K key, ListEnd end, Collection<? extends V> elements) {
        return blocking.pushIfExists(key, end, elements).join();
    }

    public Optional<V> pop(K key, ListEnd end) {
        return blocking.pop(key, end).join();
    }

    /** Takes at most so many elements. */
    public List<V> pop(K key, ListEnd end, long count) {
        return blocking.pop(key, end, count).join();
    }

    public Optional<V> pop(K key, ListEnd end, Duration maxWait) {
        return blocking.pop(key, end, maxWait).join();
    }

    /** Takes an element from the first of the lists that has one. */
    public Optional<Keyed<K, V>> popAny(List<? extends K> keys, ListEnd end, Duration maxWait) {
        return blocking.popAny(keys, end, maxWait).join();
    }

    /** Takes at most so many elements from the first of the lists that has any. */
    public Optional<Keyed<K, List<V>>> popAny(List<? extends K> keys, ListEnd end, long count) {
        return blocking.popAny(keys, end, count).join();
    }

    public Optional<Keyed<K, List<V>>> popAny(List<? extends K> keys, ListEnd end, long count, Duration maxWait) {
        return blocking.popAny(keys, end, count, maxWait).join();
    }

    /** Pops an element and pushes it in one step, and answers it. The two lists may be the same. */
    public Optional<V> move(K source, ListEnd from, K destination, ListEnd to) {
        return blocking.move(source, from, destination, to).join();
    }

    public Optional<V> move(K source, ListEnd from, K destination, ListEnd to, Duration maxWait) {
        return blocking.move(source, from, destination, to, maxWait).join();
    }

    public long length(K key) {
        return blocking.length(key).join();
    }

    public Optional<V> get(K key, long index) {
        return blocking.get(key, index).join();
    }

    /** Replaces an element. The server refuses an index outside the list. */
    public void set(K key, long index, V element) {
        blocking.set(key, index, element).join();
    }

    /** Returns the elements from one index to another, both included. */
    public List<V> range(K key, long start, long stop) {
        return blocking.range(key, start, stop).join();
    }

    /** Keeps only the elements from one index to another, both included. */
    public void trim(K key, long start, long stop) {
        blocking.trim(key, start, stop).join();
    }

    /** Inserts on one side of the first element that equals the pivot. It answers the new length, or nothing if there is no such element. */
    public Optional<Long> insert(K key, ListEnd side, V pivot, V element) {
        return blocking.insert(key, side, pivot, element).join();
    }

    /** Removes at most so many equal elements: from the right if the count is negative, and all if it is 0. It answers how many. */
    public long remove(K key, V element, long count) {
        return blocking.remove(key, element, count).join();
    }

    public Optional<Long> indexOf(K key, V element) {
        return blocking.indexOf(key, element).join();
    }

    /**
     * Returns the indexes of equal elements.
     *
     * @param rank the match to begin with: 1 is the first, and -1 is the last and searches leftwards
     * @param count how many to return at most, or 0 for all
     * @param maxCompared how many elements to look at, or 0 for all
     */
    public List<Long> indexesOf(K key, V element, long rank, long count, long maxCompared) {
        return blocking.indexesOf(key, element, rank, count, maxCompared).join();
    }
}
