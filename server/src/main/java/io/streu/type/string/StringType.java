package io.streu.type.string;

import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.Effect;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import io.streu.store.ValueType;
import java.io.IOException;
import java.util.List;

/** The string: any bytes, which always lie in the key's record. */
public final class StringType implements ValueType {
    public static final StringType INSTANCE = new StringType();

    private static final Effect.Kind RANGE = new Effect.Kind(6, "RANGE", 1, 1, StringType::applyRange);

    /** The highest end offset that SETRANGE and APPEND can write to. */
    private static final int MAX_RANGE_END = 512 << 20;

    /** Redis keeps a string of up to this length in one block with its header, and calls that "embstr". */
    private static final int MAX_EMBEDDED_BYTES = 44;

    private StringType() {}

    /** Overwrites part of a string, which is made longer as needed, with zeros in any gap. */
    public static void setRange(Value value, int offset, Bytes bytes) {
        int oldLength = value.length();
        value.beginChange();
        value.splice(INSTANCE, oldLength, 0, Math.max(0, offset + bytes.length() - oldLength));
        value.bytes().clear(Math.min(oldLength, offset), offset);
        value.bytes().write(offset, bytes);
        value.emit(value.effect(RANGE).with(offset).with(bytes));
        value.endChange();
    }

    /**
     * Begins a change that the caller makes in place, in the bytes that this returns. A string that is shorter than
     * {@code end} is first padded with zeros, and nothing else can fail. {@link #endRange} must follow.
     */
    public static Bytes beginRange(Value value, int end) {
        int oldLength = value.length();
        value.beginChange();
        if (end > oldLength) {
            value.splice(INSTANCE, oldLength, 0, end - oldLength);
            value.bytes().clear(oldLength, end);
        }
        return value.bytes();
    }

    /**
     * Ends a change in place, with the same effect as {@link #setRange}. If the string has grown, the range must reach
     * its end. Earlier views of the value are no longer valid.
     */
    public static void endRange(Value value, int from, int to) {
        Bytes range = value.bytes();
        range.slice(from, to - from, range);
        value.emit(value.effect(RANGE).with(from).with(range));
        value.endChange();
    }

    @Override
    public String name() {
        return "string";
    }

    @Override
    public int code() {
        return STRING_CODE;
    }

    @Override
    public String encoding(Value value) {
        return value.bytes().isLong() ? "int" : value.length() <= MAX_EMBEDDED_BYTES ? "embstr" : "raw";
    }

    @Override
    public void encode(Value value, ValueOutput output) {
        output.string(value.bytes());
    }

    @Override
    public Decoder decoder(int code, Draft target) {
        return input -> {
            target.assign(this, input.string());
            return false;
        };
    }

    @Override
    public void skip(int code, ValueInput input) throws IOException {
        input.string();
    }

    @Override
    public List<Effect.Kind> effects() {
        return List.of(RANGE);
    }

    private static void applyRange(Value value, Effect effect) {
        long offset = effect.number(0);
        if (offset < 0 || offset > MAX_RANGE_END - effect.string(0).length()) {
            throw new IllegalArgumentException("a range ends beyond " + MAX_RANGE_END + " bytes");
        }
        setRange(value, (int) offset, effect.string(0));
    }
}
