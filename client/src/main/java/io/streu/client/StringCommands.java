package io.streu.client;

/**
 * The commands that compare strings, as blocking calls. Thread-safe.
 *
 * <p>They compare the bytes that the codec makes. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public final class StringCommands<K, V> {
    private final AsyncStringCommands<K, V> blocking;

    StringCommands(AsyncStringCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    /** Sets a key only if it has the expected value, and answers whether it did. It needs Streu, or Redis 8.4. */
    public boolean putIfEqual(K key, V expected, V value, Expiration expiration) {
        return blocking.putIfEqual(key, expected, value, expiration).join();
    }

    /** Returns the longest common subsequence of two keys' values. It is bytes, because it may split a character. */
    public byte[] commonSubsequence(K first, K second) {
        return blocking.commonSubsequence(first, second).join();
    }

    public long commonSubsequenceLength(K first, K second) {
        return blocking.commonSubsequenceLength(first, second).join();
    }

    /** Finds the runs of the longest common subsequence that have at least so many bytes. */
    public CommonSubsequence commonSubsequenceMatches(K first, K second, long minLength) {
        return blocking.commonSubsequenceMatches(first, second, minLength).join();
    }
}
