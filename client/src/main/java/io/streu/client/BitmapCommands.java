package io.streu.client;

import java.util.List;
import java.util.Optional;

/**
 * The commands on the bits of strings, as blocking calls. Thread-safe.
 *
 * <p>Bit 0 is the most significant bit of the first byte. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 */
public final class BitmapCommands<K> {
    private final AsyncBitmapCommands<K> blocking;

    BitmapCommands(AsyncBitmapCommands<K> blocking) {
        this.blocking = blocking;
    }

    public boolean get(K key, long offset) {
        return blocking.get(key, offset).join();
    }

    /** Answers what the bit was before. */
    public boolean set(K key, long offset, boolean bit) {
        return blocking.set(key, offset, bit).join();
    }

    /** Counts the bits that are set. */
    public long count(K key) {
        return blocking.count(key).join();
    }

    public long count(K key, BitRange range) {
        return blocking.count(key, range).join();
    }

    /** Finds the first such bit. The bits beyond the string's end count as clear. */
    public Optional<Long> indexOf(K key, boolean bit) {
        return blocking.indexOf(key, bit).join();
    }

    /** Finds the first such bit in a range. Its index counts from the start of the string. */
    public Optional<Long> indexOf(K key, boolean bit, BitRange range) {
        return blocking.indexOf(key, bit, range).join();
    }

    /** Replaces the destination with a combination of the sources, and answers its length in bytes. */
    public long storeCombination(K destination, BitOperation operation, List<? extends K> sources) {
        return blocking.storeCombination(destination, operation, sources).join();
    }

    /** Runs the operations in order and as one, and returns a result for each. */
    public List<Optional<Long>> fields(K key, List<BitField.Operation> operations) {
        return blocking.fields(key, operations).join();
    }
}
