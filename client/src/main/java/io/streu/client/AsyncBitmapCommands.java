package io.streu.client;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The commands on the bits of strings, as futures. Thread-safe.
 *
 * <p>Bit 0 is the most significant bit of the first byte. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 */
public final class AsyncBitmapCommands<K> {
    private final Commands<K, ?> commands;

    AsyncBitmapCommands(Commands<K, ?> commands) {
        this.commands = commands;
    }

    public CompletableFuture<Boolean> get(K key, long offset) {
        return commands.read("GETBIT").key(key).word(offset).runForBoolean();
    }

    /** Answers what the bit was before. */
    public CompletableFuture<Boolean> set(K key, long offset, boolean bit) {
        return commands.write("SETBIT").key(key).words(offset, bit ? 1 : 0).runForBoolean();
    }

    /** Counts the bits that are set. */
    public CompletableFuture<Long> count(K key) {
        return commands.read("BITCOUNT").key(key).runForLong();
    }

    public CompletableFuture<Long> count(K key, BitRange range) {
        return commands.read("BITCOUNT").key(key).options(range.words()).runForLong();
    }

    /** Finds the first such bit. The bits beyond the string's end count as clear. */
    public CompletableFuture<Optional<Long>> indexOf(K key, boolean bit) {
        return commands.read("BITPOS").key(key).word(bit ? 1 : 0).run(Replies::nonNegative);
    }

    /** Finds the first such bit in a range. Its index counts from the start of the string. */
    public CompletableFuture<Optional<Long>> indexOf(K key, boolean bit, BitRange range) {
        return commands.read("BITPOS")
                .key(key)
                .word(bit ? 1 : 0)
                .options(range.words())
                .run(Replies::nonNegative);
    }

    /** Replaces the destination with a combination of the sources, and answers its length in bytes. */
    public CompletableFuture<Long> storeCombination(K destination, BitOperation operation, List<? extends K> sources) {
        return commands.write("BITOP")
                .word(operation)
                .key(destination)
                .keys(sources)
                .runForLong();
    }

    /** Runs the operations in order and as one, and returns a result for each. */
    public CompletableFuture<List<Optional<Long>>> fields(K key, List<BitField.Operation> operations) {
        boolean isRead = operations.stream().allMatch(operation -> operation.isRead);
        Command<K, ?> command = isRead ? commands.read("BITFIELD_RO") : commands.write("BITFIELD");
        return command.key(key)
                .each(operations, operation -> command.options(operation.words))
                .runForEach(Replies::optionalLong);
    }
}
