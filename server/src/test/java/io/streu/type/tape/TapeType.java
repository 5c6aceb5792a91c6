package io.streu.type.tape;

import io.streu.memory.Memory;
import io.streu.store.Draft;
import io.streu.store.Effect;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import io.streu.store.ValueType;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** A toy type that the main code has never heard of: a list of numbers that can only grow. A short one is packed, a word for each. */
final class TapeType implements ValueType {
    static final TapeType INSTANCE = new TapeType();

    private static final int MAX_PACKED = 4;
    private static final Effect.Kind APPEND =
            new Effect.Kind(200, "APPEND", 1, 0, (tape, effect) -> append(tape, effect.number(0)));

    private TapeType() {}

    static void append(Value value, long number) {
        value.beginChange();
        if (value.structure() instanceof Tape tape) {
            tape.append(number);
        } else if (size(value) < MAX_PACKED) {
            int end = value.length();
            value.splice(INSTANCE, end, 0, Long.BYTES);
            Memory.putLong(value.bytes().address() + end, number);
        } else {
            try (Draft draft = value.newDraft()) {
                Tape tape = new Tape(draft.arena(), draft.arena().allocator);
                draft.hold(tape);
                IntStream.range(0, MAX_PACKED).forEach(index -> tape.append(get(value, index)));
                tape.append(number);
                value.adopt(draft);
            }
        }
        value.emit(value.effect(APPEND).with(number));
        value.endChange();
    }

    static int size(Value value) {
        return value.structure() instanceof Tape tape ? tape.size() : value.length() / Long.BYTES;
    }

    static long get(Value value, int index) {
        return value.structure() instanceof Tape tape
                ? tape.get(index)
                : value.bytes().wordAt(index * Long.BYTES);
    }

    @Override
    public String name() {
        return "tape";
    }

    @Override
    public int code() {
        return 200;
    }

    @Override
    public String encoding(Value value) {
        return value.structure() == null ? "words" : "blocks";
    }

    @Override
    public void encode(Value value, ValueOutput output) {
        output.length(size(value));
        IntStream.range(0, size(value)).forEach(index -> output.length(get(value, index)));
    }

    @Override
    public Decoder decoder(int code, Draft target) {
        long[] left = {-1};
        return input -> {
            if (left[0] < 0) {
                left[0] = input.length();
            } else {
                append(target, input.length());
                left[0]--;
            }
            return left[0] > 0;
        };
    }

    @Override
    public void skip(int code, ValueInput input) throws IOException {
        for (long left = input.length(); left > 0; left--) {
            input.length();
        }
    }

    @Override
    public List<Effect.Kind> effects() {
        return List.of(APPEND);
    }
}
