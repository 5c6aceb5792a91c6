package io.streu.client;

import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The commands on HyperLogLogs, as futures. Thread-safe.
 *
 * <p>A HyperLogLog estimates how many distinct elements it has seen. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of elements
 */
public final class AsyncHyperLogLogCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncHyperLogLogCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    /** Answers whether the HyperLogLog was made or changed. */
    public CompletableFuture<Boolean> add(K key, Collection<? extends V> elements) {
        Command<K, V> command = commands.write("PFADD").key(key);
        elements.forEach(command::value);
        return command.runForBoolean();
    }

    public CompletableFuture<Long> count(K key) {
        return countUnion(List.of(key));
    }

    /** Estimates how many distinct elements they have seen together. */
    public CompletableFuture<Long> countUnion(Collection<? extends K> keys) {
        return commands.read("PFCOUNT").keys(keys).runForCount();
    }

    /** Adds to the destination all that the sources have seen. */
    public CompletableFuture<@Nullable Void> merge(K destination, Collection<? extends K> sources) {
        Command<K, V> command = commands.write("PFMERGE").key(destination);
        sources.forEach(command::key);
        return command.runForNothing();
    }
}
