package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The commands on lists, as futures. Thread-safe.
 *
 * <p>A negative index counts from the right. A method with a {@code maxWait} waits in the server for an element, and its result is empty if none
 * comes. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of elements
 */
public final class AsyncListCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncListCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    /** Adds the elements one after another, and answers the new length. */
    public CompletableFuture<Long> push(K key, ListEnd end, Collection<? extends V> elements) {
        return commands.write(end.choose("LPUSH", "RPUSH"))
                .key(key)
                .values(elements)
                .runForLong();
    }

    /** Pushes only onto a list that exists. It answers the new length, or 0. */
    public CompletableFuture<Long> pushIfExists(K key, ListEnd end, Collection<? extends V> elements) {
        return commands.write(end.choose("LPUSHX", "RPUSHX"))
                .key(key)
                .values(elements)
                .runForLong();
    }

    public CompletableFuture<Optional<V>> pop(K key, ListEnd end) {
        return commands.write(end.choose("LPOP", "RPOP")).key(key).run(commands::optionalValue);
    }

    /** Takes at most so many elements. */
    public CompletableFuture<List<V>> pop(K key, ListEnd end, long count) {
        return commands.write(end.choose("LPOP", "RPOP")).key(key).word(count).run(commands::valueList);
    }

    public CompletableFuture<Optional<V>> pop(K key, ListEnd end, Duration maxWait) {
        return blockingPop(List.of(key), end, maxWait)
                .run(reply -> Replies.optional(reply, pair -> commands.value(pair.at(1))));
    }

    /** Takes an element from the first of the lists that has one. */
    public CompletableFuture<Optional<Keyed<K, V>>> popAny(List<? extends K> keys, ListEnd end, Duration maxWait) {
        return blockingPop(keys, end, maxWait).run(reply -> commands.keyed(reply, commands::value));
    }

    /** Takes at most so many elements from the first of the lists that has any. */
    public CompletableFuture<Optional<Keyed<K, List<V>>>> popAny(List<? extends K> keys, ListEnd end, long count) {
        return popMany(commands.write("LMPOP"), keys, end, count);
    }

    public CompletableFuture<Optional<Keyed<K, List<V>>>> popAny(
            List<? extends K> keys, ListEnd end, long count, Duration maxWait) {
        return popMany(commands.write("BLMPOP").waitSeconds(maxWait), keys, end, count);
    }

    /** Pops an element and pushes it in one step, and answers it. The two lists may be the same. */
    public CompletableFuture<Optional<V>> move(K source, ListEnd from, K destination, ListEnd to) {
        return commands.write("LMOVE")
                .key(source)
                .key(destination)
                .words(from, to)
                .run(commands::optionalValue);
    }

    public CompletableFuture<Optional<V>> move(K source, ListEnd from, K destination, ListEnd to, Duration maxWait) {
        return commands.write("BLMOVE")
                .key(source)
                .key(destination)
                .words(from, to)
                .waitSeconds(maxWait)
                .run(commands::optionalValue);
    }

    public CompletableFuture<Long> length(K key) {
        return commands.read("LLEN").key(key).runForLong();
    }

    public CompletableFuture<Optional<V>> get(K key, long index) {
        return commands.read("LINDEX").key(key).word(index).run(commands::optionalValue);
    }

    /** Replaces an element. The server refuses an index outside the list. */
    public CompletableFuture<@Nullable Void> set(K key, long index, V element) {
        return commands.write("LSET").key(key).word(index).value(element).runForNothing();
    }

    /** Returns the elements from one index to another, both included. */
    public CompletableFuture<List<V>> range(K key, long start, long stop) {
        return commands.read("LRANGE").key(key).words(start, stop).run(commands::valueList);
    }

    /** Keeps only the elements from one index to another, both included. */
    public CompletableFuture<@Nullable Void> trim(K key, long start, long stop) {
        return commands.write("LTRIM").key(key).words(start, stop).runForNothing();
    }

    /** Inserts on one side of the first element that equals the pivot. It answers the new length, or nothing if there is no such element. */
    public CompletableFuture<Optional<Long>> insert(K key, ListEnd side, V pivot, V element) {
        return commands.write("LINSERT")
                .key(key)
                .word(side.choose("BEFORE", "AFTER"))
                .value(pivot)
                .value(element)
                .run(reply -> Optional.of(reply.integer()).filter(length -> length > 0));
    }

    /** Removes at most so many equal elements: from the right if the count is negative, and all if it is 0. It answers how many. */
    public CompletableFuture<Long> remove(K key, V element, long count) {
        return commands.write("LREM").key(key).word(count).value(element).runForLong();
    }

    public CompletableFuture<Optional<Long>> indexOf(K key, V element) {
        return commands.read("LPOS").key(key).value(element).run(Replies::optionalLong);
    }

    /**
     * Returns the indexes of equal elements.
     *
     * @param rank the match to begin with: 1 is the first, and -1 is the last and searches leftwards
     * @param count how many to return at most, or 0 for all
     * @param maxCompared how many elements to look at, or 0 for all
     */
    public CompletableFuture<List<Long>> indexesOf(K key, V element, long rank, long count, long maxCompared) {
        return commands.read("LPOS")
                .key(key)
                .value(element)
                .words("RANK", rank, "COUNT", count, "MAXLEN", maxCompared)
                .run(reply -> Replies.list(reply, Reply::integer));
    }

    private Command<K, V> blockingPop(List<? extends K> keys, ListEnd end, Duration maxWait) {
        return commands.write(end.choose("BLPOP", "BRPOP")).keys(keys).waitSeconds(maxWait);
    }

    private CompletableFuture<Optional<Keyed<K, List<V>>>> popMany(
            Command<K, V> command, List<? extends K> keys, ListEnd end, long count) {
        return command.countedKeys(keys)
                .words(end, "COUNT", count)
                .run(reply -> commands.keyed(reply, commands::valueList));
    }
}
