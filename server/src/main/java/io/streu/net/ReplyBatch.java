package io.streu.net;

import io.streu.memory.Buffer;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * The replies of one round, which are sent together at its end.
 *
 * <p>The kernel's code and ours then each run for long enough to stay in the processor's caches, and a client with
 * many connections is woken once and not for each of them.
 */
final class ReplyBatch implements AutoCloseable {
    static final int BYTES = 256 << 10;

    /** So many bytes gain nothing by waiting, and would leave the cache meanwhile. */
    private static final int LARGE_BYTES = 64 << 10;

    final Buffer buffer = new Buffer(BYTES);

    private final Queue<OutputQueue> queues = new ArrayDeque<>();
    private int end;

    /** The offset at which the next bytes will go. */
    int end() {
        return end;
    }

    /** There must be room for the bytes. */
    void append(ByteBuffer bytes, int length) {
        buffer.content().put(end, bytes, 0, length);
        end += length;
    }

    void flushLater(OutputQueue queue) {
        queues.add(queue);
    }

    void flushIfLarge() {
        if (end >= LARGE_BYTES) {
            flush();
        }
    }

    /** Sends all replies, which makes the whole buffer free again. */
    void flush() {
        for (OutputQueue queue; (queue = queues.poll()) != null; ) {
            queue.flush();
        }
        end = 0;
    }

    @Override
    public void close() {
        buffer.close();
    }
}
