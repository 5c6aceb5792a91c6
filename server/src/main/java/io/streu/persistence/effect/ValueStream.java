package io.streu.persistence.effect;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.persistence.rdb.MemoryOutput;
import io.streu.persistence.rdb.SlicedValue;
import io.streu.store.Effect;
import io.streu.store.Entry;
import io.streu.store.Export;
import io.streu.store.Structure;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Copies a large value that goes on changing, for a {@link StagedValue}. It gives the value as it was at the start, in
 * slices, and then the effects that it has had since. The copy is exact once {@link #finish} has given the last of
 * those.
 */
public final class ValueStream implements AutoCloseable {
    private static final int PART_BYTES = 8 << 10;

    /** The effects that wait may exceed the size of the value by this much. Past that, the copy fails. */
    private static final long SPARE_BYTES = 16 << 20;

    private final Structure structure;
    private final SlicedValue value;

    /**
     * The effects, in full chunks and an open one. This object's monitor guards them, and may be taken under a store's
     * lock.
     */
    private final Queue<Buffer> chunks = new ArrayDeque<>();

    private final MemoryOutput tail = new MemoryOutput(PART_BYTES);
    private long addedBytes;
    private long queuedBytes;
    private boolean hasFailed;
    private boolean isClosed;

    /** Needs the key's lock. */
    public ValueStream(Entry entry) {
        structure = requireNonNull(entry.largeStructure());
        try {
            value = new SlicedValue(entry, new Export.Listener() {
                @Override
                public void follow(Effect effect) {
                    append(effect);
                }
            });
        } catch (OutOfRoomException e) {
            tail.close();
            throw e;
        }
    }

    /** Whether this key holds the value now. It may be another key than at the start. */
    public boolean isOf(Entry entry) {
        return structure.equals(entry.structure());
    }

    /**
     * Gives the reader about so many bytes, and answers whether only {@link #finish} is left. The thread must hold no
     * lock.
     *
     * <p>It also gives twice what the effects have grown by since the last call. So it ends however fast the value is
     * written, and the effects that wait never take much more than half of the value's size.
     */
    public boolean pump(long bytes, Consumer<Bytes> reader) {
        for (long left = bytes + 2 * takeAddedBytes(); left > 0; ) {
            Buffer slice = value.next();
            try (Buffer part = slice == null ? takeChunk() : slice) {
                if (part == null) {
                    return true;
                }
                reader.accept(part.view());
                left -= Math.max(PART_BYTES, part.capacity());
            }
        }
        return false;
    }

    /** Gives the reader the last effects. It needs the key's lock, after {@link #pump} has answered true. */
    public synchronized void finish(Consumer<Bytes> reader) {
        chunks.add(tail.take());
        for (Buffer next; (next = takeChunk()) != null; ) {
            try (Buffer chunk = next) {
                reader.accept(chunk.view());
            }
        }
    }

    @Override
    public synchronized void close() {
        isClosed = true;
        value.close();
        tail.close();
        chunks.forEach(Buffer::close);
    }

    /** A lack of memory fails the copy, not the command whose effect this is. */
    private synchronized void append(Effect effect) {
        if (isClosed || hasFailed) {
            return;
        }
        tail.code(effect.kind().code());
        EffectCodec.writeOperands(effect, tail);
        if (tail.length() >= Structure.SLICE_BYTES) {
            addedBytes += tail.length();
            queuedBytes += tail.length();
            hasFailed = queuedBytes > structure.bytes() + SPARE_BYTES;
            try {
                chunks.add(tail.take());
            } catch (OutOfRoomException e) {
                hasFailed = true;
            }
        }
    }

    private synchronized long takeAddedBytes() {
        long added = addedBytes;
        addedBytes = 0;
        return added;
    }

    private synchronized @Nullable Buffer takeChunk() {
        if (hasFailed) {
            throw new OutOfRoomException("there is no room for the changes to a value that is being copied");
        }
        Buffer chunk = chunks.poll();
        queuedBytes -= chunk == null ? 0 : chunk.capacity();
        return chunk;
    }
}
