package io.streu.net;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** A connection's replies on their way out, in order. Some may be held back behind a gate. */
final class OutputQueue {
    /** Replies that wait for something, or for an earlier gate. */
    static final class Gate {
        private final List<ByteBuf> replies = new ArrayList<>();
        private boolean open;
    }

    private final Channel channel;
    private final Deque<Gate> gates = new ArrayDeque<>(1);
    private long heldBytes;

    OutputQueue(Channel channel) {
        this.channel = channel;
    }

    /** Copies the bytes into a buffer of just their size, so that unread replies cost no more than they hold. */
    void add(ByteBuffer bytes, int length) {
        ByteBuf copy = channel.alloc().directBuffer(length, length).writeBytes(bytes.limit(length));
        bytes.clear();
        if (gates.isEmpty()) {
            write(copy);
        } else {
            gates.getLast().replies.add(copy);
            heldBytes += length;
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
        ChannelOutboundBuffer queued = channel.unsafe().outboundBuffer();
        return heldBytes + (queued == null ? 0 : queued.totalPendingWriteBytes());
    }

    void discard() {
        gates.forEach(gate -> gate.replies.forEach(ByteBuf::release));
        gates.clear();
        heldBytes = 0;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // a failure reaches the pipeline, which closes the channel
    private void write(ByteBuf reply) {
        channel.write(reply, channel.voidPromise());
    }
}
