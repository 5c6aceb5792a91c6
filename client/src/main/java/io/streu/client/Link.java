package io.streu.client;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.streu.protocol.ProtocolException;
import io.streu.protocol.ReplyParser;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One connection, which matches replies to requests by their order. It keeps a place for every request that it has sent, even one that
 * nobody waits for any more, so no reply can reach the wrong caller. Confined to the event loop.
 */
@SuppressWarnings("FutureReturnValueIgnored") // a channel reports its failures to exceptionCaught
final class Link extends ByteToMessageDecoder {
    /** Gets the replies to one write. */
    interface Expectation {
        /** Answers whether that was its last. */
        boolean take(Reply reply);

        /** It has them all, and is no longer in the queue. */
        void done();

        void lost(Throwable cause);
    }

    private static final byte[] PING = Request.encode("PING");
    private static final int BATCH_BYTES = 64 << 10;

    final Node node;
    final Channel channel;

    private final ReplyParser<Reply> parser;
    private final Deque<Expectation> expected = new ArrayDeque<>();
    private @Nullable ByteBuf batch;
    private Predicate<Reply> unasked = Reply::isPush;
    private Consumer<Throwable> onClose = cause -> {};
    private Runnable onRoom = () -> {};
    private @Nullable Throwable failure;
    private long heardAtNanos = System.nanoTime();

    Link(Node node, Channel channel, long maxReplyBytes) {
        this.node = node;
        this.channel = channel;
        this.parser = new ReplyParser<>(Reply.FACTORY, maxReplyBytes);
    }

    /** The first takes what no request asked for, and answers whether a reply was such. */
    void listen(Predicate<Reply> takesUnasked, Consumer<Throwable> closed, Runnable hasRoom) {
        unasked = takesUnasked;
        onClose = closed;
        onRoom = hasRoom;
    }

    boolean isOpen() {
        return failure == null;
    }

    boolean hasRoom(int maxExpected) {
        return isOpen() && channel.isWritable() && expected.size() < maxExpected;
    }

    /** It leaves with the next {@link #flush}. With no expectation, its replies count as unasked. */
    void write(byte[] bytes, @Nullable Expectation expectation) {
        if (failure != null) {
            Optional.ofNullable(expectation).ifPresent(waiting -> waiting.lost(requireNonNull(failure)));
            return;
        }
        // The bytes come first, so that a failure to allocate leaves no place for a reply that will never come.
        ByteBuf gathered = batch == null ? channel.alloc().ioBuffer(Math.max(bytes.length, 1024)) : batch;
        batch = gathered.writeBytes(bytes);
        if (expectation != null) {
            heardAtNanos = expected.isEmpty() ? System.nanoTime() : heardAtNanos;
            expected.add(expectation);
        }
        if (gathered.readableBytes() >= BATCH_BYTES) {
            flush();
        }
    }

    void flush() {
        ByteBuf gathered = batch;
        if (gathered != null) {
            batch = null;
            channel.writeAndFlush(gathered, channel.voidPromise());
        }
    }

    /** Completes with so many replies, which may be errors. */
    CompletableFuture<List<Reply>> ask(byte[] bytes, int replies) {
        CompletableFuture<List<Reply>> outcome = new CompletableFuture<>();
        List<Reply> all = new ArrayList<>();
        write(bytes, new Expectation() {
            @Override
            public boolean take(Reply reply) {
                all.add(reply);
                return all.size() == replies;
            }

            @Override
            public void done() {
                outcome.complete(all);
            }

            @Override
            public void lost(Throwable cause) {
                outcome.completeExceptionally(cause);
            }
        });
        flush();
        return outcome;
    }

    CompletableFuture<Reply> ask(Object name, Object... arguments) {
        return ask(Request.encode(name, arguments), 1).thenApply(replies -> replies.get(0));
    }

    /** For how long it has waited for a reply and heard nothing. */
    long silentNanos() {
        return expected.isEmpty() || !channel.config().isAutoRead() ? 0 : System.nanoTime() - heardAtNanos;
    }

    /** Closes it if the peer has gone silent, and pings one that has been idle. */
    void check(long timeoutNanos) {
        if (silentNanos() > timeoutNanos) {
            close(new IOException("the server has gone silent"));
        } else if (expected.isEmpty() && System.nanoTime() - heardAtNanos > timeoutNanos / 2) {
            ask(PING, 1);
        }
    }

    void setReading(boolean reads) {
        heardAtNanos = System.nanoTime();
        channel.config().setAutoRead(reads);
    }

    void close(Throwable cause) {
        if (failure != null) {
            return;
        }
        failure = cause;
        Optional.ofNullable(batch).ifPresent(ByteBuf::release);
        batch = null;
        channel.close();
        for (Expectation waiting; (waiting = expected.poll()) != null; ) {
            waiting.lost(cause);
        }
        onClose.accept(cause);
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf bytes, List<Object> unused) {
        heardAtNanos = System.nanoTime();
        ByteBuffer input = bytes.nioBuffer().slice();
        try {
            for (Reply reply; isOpen() && (reply = parser.next(input)) != null; ) {
                deliver(reply);
            }
        } catch (ProtocolException e) {
            close(e);
        }
        bytes.skipBytes(isOpen() ? input.position() : bytes.readableBytes());
        onRoom.run();
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (channel.isWritable()) {
            context.executor().execute(onRoom);
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) throws Exception {
        super.channelInactive(context);
        close(new IOException("the server closed the connection"));
    }

    /** TLS announces the end before the socket does, and a borrower's one poll reads no further than that. */
    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) throws Exception {
        super.userEventTriggered(context, event);
        if (event instanceof SslCloseCompletionEvent closure && closure.isSuccess()) {
            close(new IOException("the server closed the connection"));
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        close(cause instanceof DecoderException && cause.getCause() != null ? cause.getCause() : cause);
    }

    private void deliver(Reply reply) {
        if (unasked.test(reply)) {
            return;
        }
        Expectation next = expected.peek();
        if (next == null) {
            close(new IOException("the server sent something unasked" + (reply.isError() ? ": " + reply : "")));
        } else if (next.take(reply)) {
            expected.remove().done();
        }
    }
}
