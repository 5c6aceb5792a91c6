package io.streu.net;

import io.netty.buffer.ByteBuf;
import io.streu.memory.Buffer;

/** A queue of input bytes in one piece of memory, which grows only as bytes arrive. */
final class InputBuffer implements AutoCloseable {
    /** A buffer of up to this size is kept for the next request. */
    private static final int KEPT_BYTES = 4 << 10;

    private static final int MIN_READ_BYTES = 16 << 10;
    private static final int MAX_READ_BYTES = 1 << 20;

    private final InputBufferPool bufferPool;
    private Buffer buffer = new Buffer(0);
    private int start;
    private int end;

    InputBuffer(InputBufferPool bufferPool) {
        this.bufferPool = bufferPool;
    }

    Buffer buffer() {
        return buffer;
    }

    int start() {
        return start;
    }

    int end() {
        return end;
    }

    int length() {
        return end - start;
    }

    boolean isEmpty() {
        return start == end;
    }

    void append(ByteBuf bytes) {
        int length = bytes.readableBytes();
        if (isEmpty() && length > KEPT_BYTES) {
            replaceBuffer(bufferPool.take());
        }
        makeRoom(length);
        bytes.getBytes(bytes.readerIndex(), buffer.content().limit(end + length).position(end));
        buffer.content().clear();
        end += length;
    }

    /**
     * Reads once, and returns how many bytes came. It reads into a buffer from the pool, and keeps that buffer unless
     * the input is short enough to be copied.
     */
    int readFrom(DirectSocket socket) {
        int held = length();
        if (held > KEPT_BYTES) {
            makeRoom(MIN_READ_BYTES);
            end += socket.read(buffer, end, Math.min(buffer.capacity() - end, MAX_READ_BYTES));
            return length() - held;
        }
        Buffer pooled = bufferPool.take();
        int length = socket.read(pooled, held, pooled.capacity() - held);
        if (held + length > KEPT_BYTES) {
            replaceBuffer(pooled);
            end += length;
            return length;
        }
        try {
            makeRoom(length);
            buffer.content().put(end, pooled.content(), held, length);
            end += length;
        } finally {
            bufferPool.give(pooled);
        }
        return length;
    }

    void consumeTo(int offset) {
        start = offset;
        if (isEmpty()) {
            start = 0;
            end = 0;
        }
        // A buffer shrinks when it is mostly empty, so that a client holds little more than is counted for it.
        if (buffer.capacity() > KEPT_BYTES && length() < buffer.capacity() / 4) {
            replaceBuffer(new Buffer(2 * length()));
        }
    }

    @Override
    public void close() {
        consumeTo(end);
        buffer.close();
    }

    private void makeRoom(int length) {
        // The bytes move to the front only when that wins back at least half as much as it copies, which keeps the
        // total time linear.
        if (buffer.capacity() - end < length && start >= length() / 2) {
            buffer.move(start, 0, length());
            end -= start;
            start = 0;
        }
        buffer.ensureCapacity(end + length);
    }

    private void replaceBuffer(Buffer next) {
        next.content().put(0, buffer.content(), start, length());
        if (buffer.capacity() > KEPT_BYTES) {
            bufferPool.give(buffer);
        } else {
            buffer.close();
        }
        buffer = next;
        end -= start;
        start = 0;
    }
}
