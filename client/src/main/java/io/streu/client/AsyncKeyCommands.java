package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The commands that sort, inspect and migrate keys of several types, as futures. Thread-safe.
 *
 * <p>In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of elements
 */
public final class AsyncKeyCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncKeyCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    /** Returns the elements of a list, set or sorted set in order, and changes nothing. */
    public CompletableFuture<List<V>> sort(K key, SortOptions options) {
        return options.addTo(commands.read("SORT_RO").key(key), List.of()).run(commands::valueList);
    }

    /** Sorts, and returns for each element what each pattern names. Patterns are as for {@link SortOptions#by}, and {@code #} is the element. */
    public CompletableFuture<List<Optional<V>>> sortAndGet(K key, SortOptions options, List<String> patterns) {
        return options.addTo(commands.read("SORT_RO").key(key), patterns)
                .run(reply -> Replies.list(reply, commands::optionalValue));
    }

    /** Replaces the destination with a list of the sorted elements, or of what the patterns name if there are any. It answers the length. */
    public CompletableFuture<Long> storeSorted(K destination, K source, SortOptions options, List<String> patterns) {
        return options.addTo(commands.write("SORT").key(source), patterns)
                .word("STORE")
                .key(destination)
                .runForLong();
    }

    /** Returns the name of the form in which the server holds a value. */
    public CompletableFuture<Optional<String>> encoding(K key) {
        return inspecting("ENCODING", key).run(reply -> Replies.optional(reply, Reply::text));
    }

    /** Returns the time since a key was last used. The server refuses this while it evicts by frequency. */
    public CompletableFuture<Optional<Duration>> idleTime(K key) {
        return inspecting("IDLETIME", key)
                .run(reply -> Replies.optionalLong(reply).map(Duration::ofSeconds));
    }

    /** Returns a key's logarithmic counter of uses. The server refuses this unless it evicts by frequency. */
    public CompletableFuture<Optional<Long>> frequency(K key) {
        return inspecting("FREQ", key).run(Replies::optionalLong);
    }

    /**
     * Moves keys to another server, and answers whether any of them existed. It runs as a blocking call. If it is refused with {@code IOERR}, a
     * key may be on both servers.
     *
     * @param maxWait for how long the target may be silent
     */
    public CompletableFuture<Boolean> migrate(Collection<? extends K> keys, MigrationTarget target, Duration maxWait) {
        return commands.write("MIGRATE")
                .words(target.host, target.port, "", target.database)
                .waitMillis(maxWait)
                .options(target.options)
                .word("KEYS")
                .keys(keys)
                .runOr(false, reply -> !reply.text().equals("NOKEY"));
    }

    private Command<K, V> inspecting(String subcommand, K key) {
        return commands.read("OBJECT").word(subcommand).key(key);
    }
}
