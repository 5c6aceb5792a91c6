package io.streu.type.stream;

import io.streu.command.Call;
import io.streu.store.Draft;
import io.streu.store.Effect;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import io.streu.store.ValueType;
import java.io.IOException;
import java.util.List;
import java.util.Set;

/** The stream: a log of entries with rising ids, which groups of consumers share out among themselves. It is never packed. */
public final class StreamType implements ValueType {
    public static final StreamType INSTANCE = new StreamType();

    /** The longest name of a group or a consumer. */
    static final int MAX_NAME_BYTES = Call.MAX_TEXT_BYTES;

    /** With its framing, an entry of this size still fits a listpack that Redis reads. */
    static final int MAX_ENTRY_BYTES = 600 << 20;

    private StreamType() {}

    @Override
    public String name() {
        return "stream";
    }

    @Override
    public int code() {
        return StreamDecoder.WITH_COUNTS;
    }

    @Override
    public Set<Integer> otherCodes() {
        return StreamDecoder.OTHER_CODES;
    }

    @Override
    public String encoding(Value value) {
        return "stream";
    }

    @Override
    public void encode(Value value, ValueOutput output) {
        throw new IllegalStateException("a stream is never packed");
    }

    @Override
    public Decoder decoder(int code, Draft target) {
        return StreamDecoder.of(code, target);
    }

    @Override
    public void skip(int code, ValueInput input) throws IOException {
        StreamDecoder.of(code, null).readAll(input);
    }

    @Override
    public List<Effect.Kind> effects() {
        return StreamChanges.EFFECTS;
    }
}
