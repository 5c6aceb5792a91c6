package io.streu.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.unix.UnixChannel;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sets up the connections that one listener accepts, and hands each to the next worker. */
@SuppressWarnings("FutureReturnValueIgnored")
final class Acceptor extends ChannelInboundHandlerAdapter {
    private static final Logger LOG = LoggerFactory.getLogger(Acceptor.class);

    /**
     * How many sockets may be open beyond {@code maxclients}. A TLS client is told that it is one too many only after
     * its handshake, which it can drag out.
     */
    private static final int MAX_SURPLUS_HANDSHAKES = 32;

    private static final long PAUSE_MILLIS = 200;

    private final Transport transport;
    private final AtomicInteger openSockets;
    private final Supplier<Worker> workers;
    private final String unixSocket;
    private final @Nullable Supplier<Tls> tls;
    private final KeepAlive keepAlive;

    /** The socket's path is empty for TCP. All listeners share the count of open sockets. */
    Acceptor(
            Transport transport,
            Supplier<Worker> workers,
            AtomicInteger openSockets,
            String unixSocket,
            @Nullable Supplier<Tls> tls) {
        this.keepAlive = KeepAlive.of(transport);
        this.openSockets = openSockets;
        this.tls = tls;
        this.transport = transport;
        this.workers = workers;
        this.unixSocket = unixSocket;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        Channel channel = (Channel) message;
        Worker worker = workers.get();
        if (tls != null
                && openSockets.get() - MAX_SURPLUS_HANDSHAKES >= worker.limits().maxClients()) {
            worker.sessions().countRejection();
            channel.unsafe().closeForcibly();
            return;
        }
        try {
            configure(channel, worker.limits());
        } catch (RuntimeException e) {
            LOG.debug("A connection ended before it was set up", e);
            channel.unsafe().closeForcibly();
            return;
        }
        if (tls != null) {
            channel.pipeline().addLast(tls.get().newHandler(channel.alloc()));
        }
        openSockets.incrementAndGet();
        channel.closeFuture().addListener(closed -> openSockets.decrementAndGet());
        DirectSocket socket =
                tls == null && transport == Transport.EPOLL ? new DirectSocket((UnixChannel) channel) : null;
        Connection connection = new Connection(channel, socket, worker, Endpoints.of(channel, unixSocket));
        if (socket != null) {
            channel.attr(SteadyEpoll.READER).set(connection::offerToRead);
        }
        channel.pipeline().addLast(connection);
        worker.adopt(channel);
    }

    /** The usual cause is a lack of file descriptors, which trying again at once would not cure. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (context.channel().config().isAutoRead()) {
            LOG.warn("Cannot accept connections for the moment: {}", cause.getMessage());
            context.channel().config().setAutoRead(false);
            context.executor()
                    .schedule(() -> context.channel().config().setAutoRead(true), PAUSE_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    private void configure(Channel channel, ClientLimits limits) {
        channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
        if (unixSocket.isEmpty()) {
            channel.config().setOption(ChannelOption.TCP_NODELAY, true);
            keepAlive.apply(channel, limits.keepAliveSeconds());
        }
        if (transport == Transport.IO_URING) {
            Uring.configure(channel);
        }
    }
}
