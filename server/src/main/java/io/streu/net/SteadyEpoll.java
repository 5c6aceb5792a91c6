package io.streu.net;

import io.netty.channel.Channel;
import io.netty.channel.IoEvent;
import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoEvent;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.unix.FileDescriptor;
import io.netty.util.AttributeKey;
import java.util.function.BooleanSupplier;

/**
 * Netty's epoll, with two changes. A channel may do its own reading, and a socket stays in the set while it waits for
 * nothing, as a half-closed one does.
 *
 * <p>Netty 4.2.21 removes such a socket, and fails when it next has to wait for room to write. So we ask for edges of
 * no event instead, which keeps it in the set and cannot make the loop spin.
 */
record SteadyEpoll(IoHandler epoll) implements IoHandler {
    /** A channel with this attribute is asked whether it will read for itself, whenever it has input and no other event. */
    static final AttributeKey<BooleanSupplier> READER = AttributeKey.valueOf(SteadyEpoll.class, "reader");

    static IoHandlerFactory newFactory() {
        IoHandlerFactory factory = EpollIoHandler.newFactory();
        return executor -> new SteadyEpoll(factory.newHandler(executor));
    }

    @Override
    public IoRegistration register(IoHandle handle) throws Exception {
        BooleanSupplier reader = handle instanceof Channel.Unsafe unsafe
                ? unsafe.voidPromise().channel().attr(READER).get()
                : null;
        return new Registration(epoll.register(reader == null ? handle : new Handle((EpollIoHandle) handle, reader)));
    }

    @Override
    public void initialize() {
        epoll.initialize();
    }

    @Override
    public int run(IoHandlerContext context) {
        return epoll.run(context);
    }

    @Override
    public void wakeup() {
        epoll.wakeup();
    }

    @Override
    public boolean isCompatible(Class<? extends IoHandle> type) {
        return epoll.isCompatible(type);
    }

    @Override
    public void prepareToDestroy() {
        epoll.prepareToDestroy();
    }

    @Override
    public void destroy() {
        epoll.destroy();
    }

    @SuppressWarnings("try") // Netty declares that closing may throw anything.
    private record Handle(EpollIoHandle channel, BooleanSupplier reader) implements EpollIoHandle {
        @Override
        public void handle(IoRegistration registration, IoEvent event) {
            if (!((EpollIoEvent) event).ops().equals(EpollIoOps.EPOLLIN) || !reader.getAsBoolean()) {
                channel.handle(registration, event);
            }
        }

        @Override
        public FileDescriptor fd() {
            return channel.fd();
        }

        @Override
        public void registered() {
            channel.registered();
        }

        @Override
        public void unregistered() {
            channel.unregistered();
        }

        @Override
        public void close() throws Exception {
            channel.close();
        }
    }

    private record Registration(IoRegistration socket) implements IoRegistration {
        @Override
        public long submit(IoOps events) {
            return socket.submit(events.equals(EpollIoOps.NONE) ? EpollIoOps.EPOLLET : events);
        }

        @Override
        @SuppressWarnings("TypeParameterUnusedInFormals")
        public <T> T attachment() {
            return socket.attachment();
        }

        @Override
        public boolean isValid() {
            return socket.isValid();
        }

        @Override
        public boolean cancel() {
            return socket.cancel();
        }
    }
}
