package io.streu.type.stream;

import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.Bytes;
import io.streu.type.sequence.Varint;
import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * The first field names that a stream has seen, so that an entry can name each in a byte. Most streams repeat a few names for ever.
 * A name is never removed, so the chunks that an encoder has set aside stay readable.
 */
final class FieldNames {
    static final int UNKNOWN = 0xff;

    private static final int MAX_NAMES = 64;
    private static final int MAX_NAME_BYTES = 64;
    private static final long[] NONE = {};

    private final Account account;

    /** Each block holds a name after its length. */
    private long[] blocks = NONE;

    FieldNames(Account account) {
        this.account = account;
    }

    /** The number of a name, which is added if there is room, or else {@link #UNKNOWN}. The search begins at a guess. */
    int numberOf(Bytes name, int guess) {
        if (name.length() > MAX_NAME_BYTES) {
            return UNKNOWN;
        }
        Bytes known = new Bytes();
        for (int i = 0, number = guess; i < blocks.length; i++, number++) {
            number = number < blocks.length ? number : 0;
            view(number, known);
            if (known.contentEquals(name)) {
                return number;
            }
        }
        return blocks.length < MAX_NAMES ? add(name) : UNKNOWN;
    }

    void view(int number, Bytes view) {
        Varint.readBytes(addressOf(blocks[number]), view);
    }

    void copyFrom(FieldNames other) {
        Bytes name = new Bytes();
        for (int number = 0; number < other.blocks.length; number++) {
            other.view(number, name);
            add(name);
        }
    }

    void compact() {
        Allocator allocator = account.allocator();
        Arrays.setAll(
                blocks,
                number -> allocator.isStranded(blocks[number]) ? allocator.move(blocks[number]) : blocks[number]);
    }

    void free() {
        LongStream.of(blocks).forEach(account::free);
        blocks = NONE;
    }

    private int add(Bytes name) {
        long block = account.allocate(Varint.bytesOf(name));
        Varint.writeBytes(addressOf(block), name);
        blocks = Arrays.copyOf(blocks, blocks.length + 1);
        blocks[blocks.length - 1] = block;
        return blocks.length - 1;
    }

    private long addressOf(long block) {
        return account.allocator().heap().addressOf(block);
    }
}
