package io.streu.client;

import java.util.concurrent.CompletableFuture;

/**
 * The commands that compare strings, as futures. Thread-safe.
 *
 * <p>They compare the bytes that the codec makes. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public final class AsyncStringCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncStringCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    /** Sets a key only if it has the expected value, and answers whether it did. It needs Streu, or Redis 8.4. */
    public CompletableFuture<Boolean> putIfEqual(K key, V expected, V value, Expiration expiration) {
        return commands.write("SET")
                .key(key)
                .value(value)
                .word("IFEQ")
                .value(expected)
                .options(expiration.whenSetting)
                .run(reply -> !reply.isNil());
    }

    /** Returns the longest common subsequence of two keys' values. It is bytes, because it may split a character. */
    public CompletableFuture<byte[]> commonSubsequence(K first, K second) {
        return comparing(first, second).run(Reply::bytes);
    }

    public CompletableFuture<Long> commonSubsequenceLength(K first, K second) {
        return comparing(first, second).word("LEN").runForLong();
    }

    /** Finds the runs of the longest common subsequence that have at least so many bytes. */
    public CompletableFuture<CommonSubsequence> commonSubsequenceMatches(K first, K second, long minLength) {
        return comparing(first, second)
                .words("IDX", "MINMATCHLEN", minLength, "WITHMATCHLEN")
                .run(CommonSubsequence::of);
    }

    private Command<K, V> comparing(K first, K second) {
        return commands.read("LCS").key(first).key(second);
    }
}
