package io.streu.store;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Bytes;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A change to a part of a value, with the operands by which another store repeats it. It is reused, and its strings are
 * views.
 */
public final class Effect {
    public static final int MAX_OPERANDS = 5;

    /**
     * One kind of effect, such as the setting of a field.
     *
     * @param code its number between nodes, which never changes; a new kind takes a free one from 32 to 255
     * @param numbers how many of its operands are numbers, and {@code strings} how many are strings
     * @param action makes the change to a value of the type, or to an absent one. It throws
     *     {@link IllegalArgumentException} for operands that no command gives. While a partition is being copied, the
     *     value may be incomplete.
     */
    public record Kind(int code, String name, int numbers, int strings, BiConsumer<Value, Effect> action) {}

    private final long[] numbers = new long[MAX_OPERANDS];
    private final Bytes[] strings =
            Stream.generate(Bytes::new).limit(MAX_OPERANDS).toArray(Bytes[]::new);
    private @Nullable Kind kind;
    private int numberCount;
    private int stringCount;

    /** Starts anew, with no operands. */
    public Effect of(Kind next) {
        kind = next;
        numberCount = 0;
        stringCount = 0;
        return this;
    }

    public Effect with(long number) {
        numbers[numberCount++] = number;
        return this;
    }

    public Effect with(Bytes string) {
        strings[stringCount++].pointAt(string.address(), string.length());
        return this;
    }

    public Kind kind() {
        return requireNonNull(kind);
    }

    public long number(int index) {
        return numbers[Objects.checkIndex(index, numberCount)];
    }

    public Bytes string(int index) {
        return strings[Objects.checkIndex(index, stringCount)];
    }
}
