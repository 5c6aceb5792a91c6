package io.streu.persistence.rdb;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Export;

/** An output into one piece of memory. When it can take no more, it drops the rest and says so. */
public final class MemoryOutput extends RdbOutput implements Export.Output {
    private static final int KEPT_BYTES = 256 << 10;

    private final Buffer part;
    private final int maxBytes;
    private Buffer whole = new Buffer(0);
    private int collected;
    private boolean overflowed;

    /** An output that takes as much as one buffer can hold. */
    public MemoryOutput(int partBytes) {
        this(partBytes, Integer.MAX_VALUE - partBytes);
    }

    public MemoryOutput(int partBytes, int maxBytes) {
        this(new Buffer(partBytes), maxBytes);
    }

    private MemoryOutput(Buffer part, int maxBytes) {
        super(part);
        this.part = part;
        this.maxBytes = maxBytes;
    }

    @Override
    public int length() {
        return collected + bufferedBytes();
    }

    public boolean hasOverflowed() {
        return overflowed;
    }

    @Override
    public void fail() {
        overflowed = true;
    }

    /** Returns what has been written. The view is valid until more is written. */
    public Bytes view() {
        flush();
        Bytes view = new Bytes();
        whole.view(0, collected, view);
        return view;
    }

    /**
     * Gives away what has been written, in a buffer that the caller closes.
     *
     * @throws OutOfRoomException if any of it was dropped
     */
    public Buffer take() {
        flush();
        if (overflowed) {
            throw new OutOfRoomException("there is no room to encode a value");
        }
        Buffer taken = whole;
        taken.resize(collected);
        whole = new Buffer(0);
        collected = 0;
        return taken;
    }

    @Override
    public void reset() {
        flush();
        collected = 0;
        if (whole.capacity() > KEPT_BYTES) {
            whole.close();
        }
    }

    @Override
    void drain(Buffer full, int bytes) {
        try {
            overflowed |= collected > maxBytes - bytes;
            if (!overflowed) {
                whole.ensureCapacity(collected + bytes);
                whole.put(collected, full.view(), 0, bytes);
                collected += bytes;
            }
        } catch (OutOfRoomException e) {
            overflowed = true;
        }
    }

    @Override
    public void close() {
        part.close();
        whole.close();
    }
}
