package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The commands on sorted sets, as blocking calls. Thread-safe.
 *
 * <p>A method with a {@code maxWait} waits in the server for a member, and its result is empty if none comes. In a cluster, the keys of one call
 * must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of members
 */
public final class SortedSetCommands<K, V> {
    private static final int MEMBERS_PER_STEP = 500;

    private final AsyncSortedSetCommands<K, V> blocking;

    SortedSetCommands(AsyncSortedSetCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    /** Adds a member or sets its score, and answers whether it is new. */
    public boolean add(K key, V member, double score, AddOption... options) {
        return blocking.add(key, member, score, options).join();
    }

    /** Answers how many are new. */
    public long addAll(K key, Map<? extends V, Double> scores, AddOption... options) {
        return blocking.addAll(key, scores, options).join();
    }

    /** Adds to a score, which starts at 0, and answers the sum. */
    public double increment(K key, V member, double amount) {
        return blocking.increment(key, member, amount).join();
    }

    /** Adds to a score if the options allow it, and then answers the sum. */
    public Optional<Double> incrementIf(K key, V member, double amount, AddOption... options) {
        return blocking.incrementIf(key, member, amount, options).join();
    }

    /** Answers how many were there. */
    public long remove(K key, Collection<? extends V> members) {
        return blocking.remove(key, members).join();
    }

    /** Answers how many were there. The range must not be reversed or have a limit. */
    public long removeRange(K key, SortedRange range) {
        return blocking.removeRange(key, range).join();
    }

    public long size(K key) {
        return blocking.size(key).join();
    }

    /** Counts a range of scores or of members, which must not be reversed or have a limit. */
    public long count(K key, SortedRange range) {
        return blocking.count(key, range).join();
    }

    public Optional<Double> score(K key, V member) {
        return blocking.score(key, member).join();
    }

    /** Returns the scores in the order of the members. */
    public List<Optional<Double>> scores(K key, List<? extends V> members) {
        return blocking.scores(key, members).join();
    }

    /** Returns how many members lie between this one and an end. */
    public Optional<Long> rank(K key, V member, ScoreEnd from) {
        return blocking.rank(key, member, from).join();
    }

    public List<V> range(K key, SortedRange range) {
        return blocking.range(key, range).join();
    }

    public List<Scored<V>> rangeWithScores(K key, SortedRange range) {
        return blocking.rangeWithScores(key, range).join();
    }

    /** Replaces the destination with a range of the source, and answers its size. */
    public long storeRange(K destination, K source, SortedRange range) {
        return blocking.storeRange(destination, source, range).join();
    }

    public List<V> combine(SetCombination<K> sets) {
        return blocking.combine(sets).join();
    }

    public List<Scored<V>> combineWithScores(SetCombination<K> sets) {
        return blocking.combineWithScores(sets).join();
    }

    /** Replaces the destination with the combination, and answers its size. */
    public long storeCombination(K destination, SetCombination<K> sets) {
        return blocking.storeCombination(destination, sets).join();
    }

    /** Counts the members that all the sets have, and stops at the limit unless that is 0. */
    public long intersectionSize(Collection<? extends K> keys, long limit) {
        return blocking.intersectionSize(keys, limit).join();
    }

    public Optional<Scored<V>> pop(K key, ScoreEnd end) {
        return blocking.pop(key, end).join();
    }

    /** Takes at most so many members. */
    public List<Scored<V>> pop(K key, ScoreEnd end, long count) {
        return blocking.pop(key, end, count).join();
    }

    public Optional<Scored<V>> pop(K key, ScoreEnd end, Duration maxWait) {
        return blocking.pop(key, end, maxWait).join();
    }

    /** Takes a member from the first of the sets that has one. */
    public Optional<Keyed<K, Scored<V>>> popAny(List<? extends K> keys, ScoreEnd end, Duration maxWait) {
        return blocking.popAny(keys, end, maxWait).join();
    }

    /** Takes at most so many members from the first of the sets that has any. */
    public Optional<Keyed<K, List<Scored<V>>>> popAny(List<? extends K> keys, ScoreEnd end, long count) {
        return blocking.popAny(keys, end, count).join();
    }

    public Optional<Keyed<K, List<Scored<V>>>> popAny(
            List<? extends K> keys, ScoreEnd end, long count, Duration maxWait) {
        return blocking.popAny(keys, end, count, maxWait).join();
    }

    public Optional<V> random(K key) {
        return blocking.random(key).join();
    }

    /** Picks at most so many distinct members. With a negative count it picks exactly that many, and may repeat them. */
    public List<V> random(K key, long count) {
        return blocking.random(key, count).join();
    }

    /** The count is as for {@link #random(Object, long)}. */
    public List<Scored<V>> randomWithScores(K key, long count) {
        return blocking.randomWithScores(key, count).join();
    }

    /** Takes one step of a scan for the members that match a pattern. It looks at about {@code count} members. */
    public ScanPage<Scored<V>> scan(K key, String cursor, String pattern, long count) {
        return blocking.scan(key, cursor, pattern, count).join();
    }

    /** Returns the members that match a pattern, fetched as the stream is read. A member may come more than once. */
    public Stream<Scored<V>> scan(K key, String pattern) {
        return Stream.iterate(
                        Optional.of(scan(key, ScanPage.START, pattern, MEMBERS_PER_STEP)),
                        Optional::isPresent,
                        last -> last.filter(page -> !page.isLast())
                                .map(page -> scan(key, page.cursor(), pattern, MEMBERS_PER_STEP)))
                .flatMap(page -> page.orElseThrow().items().stream());
    }
}
