package io.streu.net;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A connection's replies on their way out, in order. The oldest are with Netty, which waits for room in the socket. Then
 * come those in the round's {@link ReplyBatch}, and last any that are held back behind a gate.
 */
final class OutputQueue {
    /** Replies that wait for something, or for an earlier gate. */
    static final class Gate {
        private final List<ByteBuf> replies = new ArrayList<>();
        private boolean open;
    }

    private final Channel channel;
    private final @Nullable DirectSocket socket;
    private final ReplyBatch batch;
    private final Deque<Gate> gates = new ArrayDeque<>(1);
    private long heldBytes;
    private int batchOffset;
    private int batchedBytes;
    private boolean awaitsFlush;

    /** Without a direct socket, everything goes through Netty. */
    OutputQueue(Channel channel, @Nullable DirectSocket socket, ReplyBatch batch) {
        this.channel = channel;
        this.socket = socket;
        this.batch = batch;
    }

    void add(ByteBuffer bytes, int length) {
        if (!gates.isEmpty()) {
            gates.getLast().replies.add(copy(bytes, 0, length));
            heldBytes += length;
        } else if (socket != null && length <= ReplyBatch.BYTES && bytesInNetty() == 0) {
            addToBatch(bytes, length);
        } else {
            write(copy(bytes, 0, length));
        }
    }

    /** Sends what it may now, and does not wait for the end of the round. */
    void flush() {
        awaitsFlush = false;
        try {
            sendBatched();
            if (socket == null || bytesInNetty() > 0) {
                channel.flush();
            }
        } catch (RuntimeException | OutOfMemoryError e) {
            // The rest of its replies may be lost, but the other clients of the batch must still get theirs.
            channel.pipeline().fireExceptionCaught(e);
        }
    }

    Gate addGate() {
        gates.add(new Gate());
        return gates.getLast();
    }

    void open(Gate gate) {
        gate.open = true;
        while (!gates.isEmpty() && gates.getFirst().open) {
            for (ByteBuf reply : gates.removeFirst().replies) {
                heldBytes -= reply.readableBytes();
                write(reply);
            }
        }
    }

    boolean isHolding() {
        return !gates.isEmpty();
    }

    /** May be asked from any thread. */
    long unreadBytes() {
        return bytesInNetty() + batchedBytes + heldBytes;
    }

    void discard() {
        gates.forEach(gate -> gate.replies.forEach(ByteBuf::release));
        gates.clear();
        heldBytes = 0;
    }

    private void addToBatch(ByteBuffer bytes, int length) {
        if (batch.end() + length > ReplyBatch.BYTES) {
            batch.flush();
        } else if (batchOffset + batchedBytes != batch.end()) {
            sendBatched(); // Another client's replies have come in between.
        }
        batchOffset = batch.end() - batchedBytes;
        batch.append(bytes, length);
        batchedBytes += length;
        flushLater();
    }

    private void sendBatched() {
        int length = batchedBytes;
        if (length > 0 && socket != null) {
            batchedBytes = 0;
            int sent = bytesInNetty() == 0 ? socket.write(batch.buffer, batchOffset, length) : 0;
            if (sent < length && channel.isOpen()) {
                handToNetty(copy(batch.buffer.content(), batchOffset + sent, length - sent));
            }
        }
    }

    private void write(ByteBuf reply) {
        sendBatched();
        handToNetty(reply);
        flushLater();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // a failure reaches the pipeline, which closes the channel
    private void handToNetty(ByteBuf reply) {
        channel.write(reply, channel.voidPromise());
    }

    private void flushLater() {
        if (!awaitsFlush) {
            awaitsFlush = true;
            batch.flushLater(this);
        }
    }

    /** The copy has just the size of the bytes, so that unread replies cost no more than they hold. */
    private ByteBuf copy(ByteBuffer bytes, int offset, int length) {
        ByteBuf copy = channel.alloc()
                .directBuffer(length, length)
                .writeBytes(bytes.limit(offset + length).position(offset));
        bytes.clear();
        return copy;
    }

    private long bytesInNetty() {
        ChannelOutboundBuffer queued = channel.unsafe().outboundBuffer();
        return queued == null ? 0 : queued.totalPendingWriteBytes();
    }
}
