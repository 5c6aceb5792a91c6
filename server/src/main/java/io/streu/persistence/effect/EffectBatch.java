package io.streu.persistence.effect;

import io.streu.memory.Buffer;
import io.streu.memory.OutOfRoomException;
import io.streu.persistence.rdb.SlicedValue;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Changes that have left their {@link EffectWriter}s, and whose large values are still to be encoded. For one thread.
 */
public final class EffectBatch implements AutoCloseable {
    /** The most that a batch can hold. */
    public static final int MAX_BYTES = 1 << 30;

    /** Encoded changes, and the value of the last one if that is large. */
    private record Run(ByteBuffer bytes, @Nullable SlicedValue rest) {}

    private final List<Run> runs = new ArrayList<>();

    /**
     * Encodes the large values, a slice under a lock at a time, and returns all the changes. The thread must hold no
     * lock.
     *
     * @throws OutOfRoomException if they are too large
     */
    public byte[] encode() {
        List<ByteBuffer> parts = new ArrayList<>();
        long bytes = 0;
        for (Run run : runs) {
            parts.add(run.bytes());
            bytes += run.bytes().remaining();
            for (Buffer next;
                    bytes <= MAX_BYTES
                            && run.rest() != null
                            && (next = run.rest().next()) != null; ) {
                try (Buffer slice = next) {
                    parts.add(ByteBuffer.wrap(slice.view().toArray()));
                    bytes += slice.capacity();
                }
            }
            if (bytes > MAX_BYTES) {
                throw tooLarge();
            }
        }
        ByteBuffer whole = ByteBuffer.allocate((int) bytes);
        parts.forEach(whole::put);
        return whole.array();
    }

    @Override
    public void close() {
        runs.stream().flatMap(run -> Stream.ofNullable(run.rest())).forEach(SlicedValue::close);
    }

    void add(ByteBuffer bytes, @Nullable SlicedValue rest) {
        runs.add(new Run(bytes, rest));
    }

    static OutOfRoomException tooLarge() {
        return new OutOfRoomException("a key is too large to send");
    }
}
