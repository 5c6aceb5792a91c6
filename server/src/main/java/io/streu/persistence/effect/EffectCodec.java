package io.streu.persistence.effect;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.persistence.rdb.RdbInput;
import io.streu.store.Effect;
import io.streu.store.Value;
import io.streu.store.ValueOutput;
import io.streu.store.ValueTypes;
import java.io.IOException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The operands of the types' own effects as bytes: first the numbers, and then the strings. For one thread. */
final class EffectCodec implements AutoCloseable {
    private final Effect.@Nullable Kind[] kinds = new Effect.Kind[256];
    private final Effect effect = new Effect();
    private final Buffer[] copies =
            Stream.generate(() -> new Buffer(0)).limit(Effect.MAX_OPERANDS - 1).toArray(Buffer[]::new);
    private final Bytes copy = new Bytes();

    EffectCodec(ValueTypes types) {
        types.all().stream().flatMap(type -> type.effects().stream()).distinct().forEach(kind -> {
            if (kinds[kind.code()] != null || Opcode.of(kind.code()) != null) {
                throw new IllegalArgumentException("two kinds of effect have the number " + kind.code());
            }
            kinds[kind.code()] = kind;
        });
    }

    static void writeOperands(Effect effect, ValueOutput output) {
        for (int i = 0; i < effect.kind().numbers(); i++) {
            output.length(effect.number(i));
        }
        for (int i = 0; i < effect.kind().strings(); i++) {
            output.string(effect.string(i));
        }
    }

    Effect.Kind kindOf(int code, RdbInput input) throws IOException {
        Effect.Kind kind = kinds[code];
        if (kind == null) {
            throw input.corrupt("no change has the number " + code);
        }
        return kind;
    }

    /** Reads the operands, and makes the change to a value. */
    void apply(Effect.Kind kind, RdbInput input, Value value) throws IOException {
        if (value.exists() && !value.type().effects().contains(kind)) {
            throw input.corrupt("a change of the kind " + kind.name() + " is for a key of the type "
                    + value.type().name());
        }
        effect.of(kind);
        for (int i = 0; i < kind.numbers(); i++) {
            effect.with(input.length());
        }
        // Each string but the last is copied, because reading the next may move it.
        for (int i = 0; i < kind.strings() - 1; i++) {
            copies[i].hold(input.name(), copy);
            effect.with(copy);
        }
        if (kind.strings() > 0) {
            effect.with(input.string());
        }
        try {
            kind.action().accept(value, effect);
        } catch (IllegalArgumentException e) {
            throw input.corrupt(String.valueOf(e.getMessage()));
        }
    }

    @Override
    public void close() {
        Stream.of(copies).forEach(Buffer::close);
    }
}
