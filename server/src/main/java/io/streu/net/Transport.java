package io.streu.net;

import io.netty.channel.IoHandlerFactory;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.kqueue.KQueue;
import io.netty.channel.kqueue.KQueueIoHandler;
import io.netty.channel.kqueue.KQueueServerDomainSocketChannel;
import io.netty.channel.kqueue.KQueueServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.Socket;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringServerDomainSocketChannel;
import io.netty.channel.uring.IoUringServerSocketChannel;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.nio.file.Path;
import java.util.Locale;
import java.util.function.Supplier;

/** The ways to wait for sockets, fastest first. */
public enum Transport {
    IO_URING,
    EPOLL,
    KQUEUE,
    NIO;

    public boolean isAvailable() {
        return switch (this) {
            case IO_URING -> IoUring.isAvailable() && Uring.isUsable();
            case EPOLL -> Epoll.isAvailable();
            case KQUEUE -> KQueue.isAvailable();
            case NIO -> true;
        };
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /**
     * After so many bytes of requests and replies, a loop turns to its sockets again. io_uring sends only then, and should find the
     * replies in the cache. Under the others, turning too often would only hear of the same ready sockets again.
     */
    int roundBytes() {
        return this == IO_URING ? 256 << 10 : 2 << 20;
    }

    IoHandlerFactory newHandlerFactory() {
        return switch (this) {
            case IO_URING -> Uring.newHandlerFactory();
            case EPOLL -> SteadyEpoll.newFactory();
            case KQUEUE -> KQueueIoHandler.newFactory();
            case NIO -> NioIoHandler.newFactory();
        };
    }

    /** An IPv6 socket that is bound to 0.0.0.0 would take IPv6 clients too. */
    ServerChannel newTcpListener(InetAddress address) {
        boolean isIpv4 = address instanceof Inet4Address;
        SocketProtocolFamily family = isIpv4 ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
        boolean needsIpv4 = isIpv4 && address.isAnyLocalAddress();
        return switch (this) {
            case IO_URING ->
                needsIpv4 ? withIpv4Sockets(IoUringServerSocketChannel::new) : new IoUringServerSocketChannel();
            case EPOLL -> new EpollServerSocketChannel(family);
            case KQUEUE ->
                needsIpv4 ? withIpv4Sockets(KQueueServerSocketChannel::new) : new KQueueServerSocketChannel();
            case NIO -> new NioServerSocketChannel(SelectorProvider.provider(), family);
        };
    }

    ServerChannel newUnixListener() {
        return switch (this) {
            case IO_URING -> new IoUringServerDomainSocketChannel();
            case EPOLL -> new EpollServerDomainSocketChannel();
            case KQUEUE -> new KQueueServerDomainSocketChannel();
            case NIO -> new NioServerDomainSocketChannel();
        };
    }

    SocketAddress unixAddress(Path path) {
        return this == NIO ? UnixDomainSocketAddress.of(path) : new DomainSocketAddress(path.toString());
    }

    /** Netty 4.2 lets only epoll and NIO choose a socket's family. The others follow this private default. */
    private static synchronized ServerChannel withIpv4Sockets(Supplier<ServerChannel> factory) {
        try {
            Field prefersIpv6 = Socket.class.getDeclaredField("isIpv6Preferred");
            prefersIpv6.setAccessible(true);
            boolean usual = prefersIpv6.getBoolean(null);
            prefersIpv6.setBoolean(null, false);
            try {
                return factory.get();
            } finally {
                prefersIpv6.setBoolean(null, usual);
            }
        } catch (ReflectiveOperationException | InaccessibleObjectException e) {
            throw new IllegalStateException("this transport cannot listen on IPv4 alone; choose another", e);
        }
    }
}
