package io.streu.persistence.effect;

import io.streu.memory.Bytes;
import io.streu.persistence.rdb.RdbInput;
import io.streu.store.Arena;
import io.streu.store.Draft;
import io.streu.store.Keyspace;
import io.streu.store.Reservation;
import io.streu.store.ValueType;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Builds the copy that a {@link ValueStream} gives, outside any keyspace. For one thread, which needs no lock. */
public final class StagedValue implements AutoCloseable {
    private final Draft draft;
    private final EffectCodec codec;
    private final Reservation reservation;
    private ValueType.@Nullable Decoder decoder;

    /** The code is the RDB number of the value. Its memory counts against the keyspace's budget as it grows. */
    public StagedValue(Keyspace keyspace, ValueType type, int code) {
        draft = new Draft(keyspace.store, Arena.unshared(keyspace.store));
        codec = new EffectCodec(keyspace.store.types());
        reservation = new Reservation(keyspace);
        decoder = type.decoder(code, draft);
    }

    public void add(Bytes part) throws IOException {
        try (RdbInput input = new RdbInput(part.asBuffer())) {
            while (input.remaining() > 0) {
                if (decoder == null) {
                    codec.apply(codec.kindOf(input.code(), input), input, draft);
                } else if (!decoder.next(input)) {
                    decoder = null;
                }
            }
        } finally {
            reservation.setBytes(draft.usedBytes());
        }
    }

    public long usedBytes() {
        return draft.usedBytes();
    }

    /** Returns the finished value, which the caller gives to a key. */
    public Draft result() throws IOException {
        if (decoder != null || !draft.exists()) {
            throw new IOException("a value that was sent in parts is incomplete");
        }
        reservation.close();
        return draft;
    }

    @Override
    public void close() {
        reservation.close();
        draft.close();
        codec.close();
    }
}
