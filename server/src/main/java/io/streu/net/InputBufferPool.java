package io.streu.net;

import io.streu.memory.Buffer;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Input buffers that one event loop's connections pass on to each other, so that a large request need not grow one
 * anew.
 */
final class InputBufferPool implements AutoCloseable {
    private static final int MAX_BUFFER_BYTES = 128 << 10;

    private static final int MAX_BUFFERS = 32;

    private final Deque<Buffer> buffers = new ArrayDeque<>();

    /** Returns the buffer that was used last, or a new one. It has the largest size that the pool keeps. */
    Buffer take() {
        Buffer buffer = buffers.isEmpty() ? new Buffer(0) : buffers.removeLast();
        if (buffer.capacity() < MAX_BUFFER_BYTES) {
            buffer.resize(MAX_BUFFER_BYTES);
        }
        return buffer;
    }

    void give(Buffer buffer) {
        if (buffers.size() < MAX_BUFFERS && buffer.capacity() <= MAX_BUFFER_BYTES) {
            buffers.addLast(buffer);
        } else {
            buffer.close();
        }
    }

    /** Frees the buffer that has been idle longest, so that a quiet loop soon holds none. Answers whether more are left. */
    boolean trim() {
        if (!buffers.isEmpty()) {
            buffers.removeFirst().close();
        }
        return !buffers.isEmpty();
    }

    @Override
    public void close() {
        buffers.forEach(Buffer::close);
        buffers.clear();
    }
}
