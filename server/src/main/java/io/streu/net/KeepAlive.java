package io.streu.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.uring.IoUringChannelOption;
import jdk.net.ExtendedSocketOptions;

/** One transport's options for the probes by which the kernel finds that a client's machine is gone. */
record KeepAlive(ChannelOption<Integer> idle, ChannelOption<Integer> interval, ChannelOption<Integer> count) {
    private static final int PROBES = 3;

    /** The longest time that Linux accepts for these options. */
    private static final int MAX_SECONDS = 32_767;

    private static final int IPPROTO_TCP = 6;

    static KeepAlive of(Transport transport) {
        return switch (transport) {
            case IO_URING ->
                new KeepAlive(
                        IoUringChannelOption.TCP_KEEPIDLE,
                        IoUringChannelOption.TCP_KEEPINTVL,
                        IoUringChannelOption.TCP_KEEPCNT);
            case EPOLL ->
                new KeepAlive(
                        EpollChannelOption.TCP_KEEPIDLE,
                        EpollChannelOption.TCP_KEEPINTVL,
                        EpollChannelOption.TCP_KEEPCNT);
            // Netty has no names for macOS's options.
            case KQUEUE ->
                new KeepAlive(
                        new IntegerUnixChannelOption("TCP_KEEPALIVE", IPPROTO_TCP, 0x10),
                        new IntegerUnixChannelOption("TCP_KEEPINTVL", IPPROTO_TCP, 0x101),
                        new IntegerUnixChannelOption("TCP_KEEPCNT", IPPROTO_TCP, 0x102));
            case NIO ->
                new KeepAlive(
                        NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPIDLE),
                        NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPINTERVAL),
                        NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPCOUNT));
        };
    }

    /** As in Redis, the probes together take as long as the silence before them. */
    void apply(Channel connection, int seconds) {
        if (seconds > 0) {
            int silence = Math.min(seconds, MAX_SECONDS);
            connection.config().setOption(ChannelOption.SO_KEEPALIVE, true);
            connection.config().setOption(idle, silence);
            connection.config().setOption(interval, Math.max(1, silence / PROBES));
            connection.config().setOption(count, PROBES);
        }
    }
}
