package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The commands on sorted sets, as futures. Thread-safe.
 *
 * <p>A method with a {@code maxWait} waits in the server for a member, and its result is empty if none comes. In a cluster, the keys of one call
 * must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of members
 */
public final class AsyncSortedSetCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncSortedSetCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    /** Adds a member or sets its score, and answers whether it is new. */
    public CompletableFuture<Boolean> add(K key, V member, double score, AddOption... options) {
        return adding(key, options).word(score).value(member).runForBoolean();
    }

    /** Answers how many are new. */
    public CompletableFuture<Long> addAll(K key, Map<? extends V, Double> scores, AddOption... options) {
        Command<K, V> command = adding(key, options);
        return command.each(
                        scores.entrySet(),
                        entry -> command.word(entry.getValue()).value(entry.getKey()))
                .runForCount();
    }

    /** Adds to a score, which starts at 0, and answers the sum. */
    public CompletableFuture<Double> increment(K key, V member, double amount) {
        return commands.write("ZINCRBY").key(key).word(amount).value(member).run(Replies::toDouble);
    }

    /** Adds to a score if the options allow it, and then answers the sum. */
    public CompletableFuture<Optional<Double>> incrementIf(K key, V member, double amount, AddOption... options) {
        return adding(key, options).words("INCR", amount).value(member).run(Replies::optionalDouble);
    }

    /** Answers how many were there. */
    public CompletableFuture<Long> remove(K key, Collection<? extends V> members) {
        return commands.write("ZREM").key(key).values(members).runForCount();
    }

    /** Answers how many were there. The range must not be reversed or have a limit. */
    public CompletableFuture<Long> removeRange(K key, SortedRange range) {
        return commands.write(range.removeCommand())
                .key(key)
                .options(range.plainBounds())
                .runForLong();
    }

    public CompletableFuture<Long> size(K key) {
        return commands.read("ZCARD").key(key).runForLong();
    }

    /** Counts a range of scores or of members, which must not be reversed or have a limit. */
    public CompletableFuture<Long> count(K key, SortedRange range) {
        return commands.read(range.countCommand())
                .key(key)
                .options(range.plainBounds())
                .runForLong();
    }

    public CompletableFuture<Optional<Double>> score(K key, V member) {
        return commands.read("ZSCORE").key(key).value(member).run(Replies::optionalDouble);
    }

    /** Returns the scores in the order of the members. */
    public CompletableFuture<List<Optional<Double>>> scores(K key, List<? extends V> members) {
        return commands.read("ZMSCORE").key(key).values(members).runForEach(Replies::optionalDouble);
    }

    /** Returns how many members lie between this one and an end. */
    public CompletableFuture<Optional<Long>> rank(K key, V member, ScoreEnd from) {
        return commands.read(from == ScoreEnd.MIN ? "ZRANK" : "ZREVRANK")
                .key(key)
                .value(member)
                .run(Replies::optionalLong);
    }

    public CompletableFuture<List<V>> range(K key, SortedRange range) {
        return commands.read("ZRANGE").key(key).options(range.words()).run(commands::valueList);
    }

    public CompletableFuture<List<Scored<V>>> rangeWithScores(K key, SortedRange range) {
        return commands.read("ZRANGE")
                .key(key)
                .options(range.words())
                .word("WITHSCORES")
                .run(this::scoredList);
    }

    /** Replaces the destination with a range of the source, and answers its size. */
    public CompletableFuture<Long> storeRange(K destination, K source, SortedRange range) {
        return commands.write("ZRANGESTORE")
                .key(destination)
                .key(source)
                .options(range.words())
                .runForLong();
    }

    public CompletableFuture<List<V>> combine(SetCombination<K> sets) {
        return sets.addTo(commands.read(sets.command())).run(commands::valueList);
    }

    public CompletableFuture<List<Scored<V>>> combineWithScores(SetCombination<K> sets) {
        return sets.addTo(commands.read(sets.command())).word("WITHSCORES").run(this::scoredList);
    }

    /** Replaces the destination with the combination, and answers its size. */
    public CompletableFuture<Long> storeCombination(K destination, SetCombination<K> sets) {
        return sets.addTo(commands.write(sets.command() + "STORE").key(destination))
                .runForLong();
    }

    /** Counts the members that all the sets have, and stops at the limit unless that is 0. */
    public CompletableFuture<Long> intersectionSize(Collection<? extends K> keys, long limit) {
        return commands.read("ZINTERCARD")
                .countedKeys(keys)
                .words("LIMIT", limit)
                .runForLong();
    }

    public CompletableFuture<Optional<Scored<V>>> pop(K key, ScoreEnd end) {
        return commands.write("ZPOP" + end)
                .key(key)
                .run(reply -> scoredList(reply).stream().findFirst());
    }

    /** Takes at most so many members. */
    public CompletableFuture<List<Scored<V>>> pop(K key, ScoreEnd end, long count) {
        return commands.write("ZPOP" + end).key(key).word(count).run(this::scoredList);
    }

    public CompletableFuture<Optional<Scored<V>>> pop(K key, ScoreEnd end, Duration maxWait) {
        return blockingPop(List.of(key), end, maxWait)
                .run(reply -> popped(reply).map(Keyed::value));
    }

    /** Takes a member from the first of the sets that has one. */
    public CompletableFuture<Optional<Keyed<K, Scored<V>>>> popAny(
            List<? extends K> keys, ScoreEnd end, Duration maxWait) {
        return blockingPop(keys, end, maxWait).run(this::popped);
    }

    /** Takes at most so many members from the first of the sets that has any. */
    public CompletableFuture<Optional<Keyed<K, List<Scored<V>>>>> popAny(
            List<? extends K> keys, ScoreEnd end, long count) {
        return popMany(commands.write("ZMPOP"), keys, end, count);
    }

    public CompletableFuture<Optional<Keyed<K, List<Scored<V>>>>> popAny(
            List<? extends K> keys, ScoreEnd end, long count, Duration maxWait) {
        return popMany(commands.write("BZMPOP").waitSeconds(maxWait), keys, end, count);
    }

    public CompletableFuture<Optional<V>> random(K key) {
        return commands.read("ZRANDMEMBER").key(key).run(commands::optionalValue);
    }

    /** Picks at most so many distinct members. With a negative count it picks exactly that many, and may repeat them. */
    public CompletableFuture<List<V>> random(K key, long count) {
        return commands.read("ZRANDMEMBER").key(key).word(count).run(commands::valueList);
    }

    /** The count is as for {@link #random(Object, long)}. */
    public CompletableFuture<List<Scored<V>>> randomWithScores(K key, long count) {
        return commands.read("ZRANDMEMBER").key(key).words(count, "WITHSCORES").run(this::scoredList);
    }

    /** Takes one step of a scan for the members that match a pattern. It looks at about {@code count} members. */
    public CompletableFuture<ScanPage<Scored<V>>> scan(K key, String cursor, String pattern, long count) {
        return commands.read("ZSCAN")
                .key(key)
                .words(cursor, "MATCH", pattern, "COUNT", count)
                .run(reply -> new ScanPage<>(reply.at(0).text(), scoredList(reply.at(1))));
    }

    private Command<K, V> adding(K key, AddOption... options) {
        return commands.write("ZADD").key(key).options(AddOption.words(options));
    }

    private Command<K, V> blockingPop(List<? extends K> keys, ScoreEnd end, Duration maxWait) {
        return commands.write("BZPOP" + end).keys(keys).waitSeconds(maxWait);
    }

    private CompletableFuture<Optional<Keyed<K, List<Scored<V>>>>> popMany(
            Command<K, V> command, List<? extends K> keys, ScoreEnd end, long count) {
        return command.countedKeys(keys)
                .words(end, "COUNT", count)
                .run(reply -> commands.keyed(reply, this::scoredList));
    }

    private Optional<Keyed<K, Scored<V>>> popped(Reply reply) {
        return Replies.optional(
                reply, parts -> new Keyed<>(commands.key(parts.at(0)), scored(parts.at(1), parts.at(2))));
    }

    private List<Scored<V>> scoredList(Reply reply) {
        return Replies.pairs(reply, this::scored);
    }

    private Scored<V> scored(Reply member, Reply score) {
        return new Scored<>(commands.value(member), Replies.toDouble(score));
    }
}
