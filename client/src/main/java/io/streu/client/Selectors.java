package io.streu.client;

import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.nio.AbstractNioChannel.NioUnsafe;
import io.netty.channel.nio.NioIoEvent;
import io.netty.channel.nio.NioIoHandle;
import io.netty.channel.nio.NioIoOps;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The two selectors of a {@link LendingLoop}: that of its own thread, and the one that it lends. Each socket has a key in
 * both, and only one of the two has any interest. Confined to the loop, except for waiting, waking and {@link #isLent}.
 */
final class Selectors {
    private static final Logger LOG = LoggerFactory.getLogger(StreuClient.class);

    private final Selector own = open();
    private final Selector lent = open();
    private final Runnable onChange;
    private volatile boolean isLent;

    /** A closed socket is released only when both selectors have selected again. */
    private boolean hasCancelledKeys;

    /** A selector does not see a key change while it waits, so the callback must wake the own thread. */
    Selectors(Runnable onChange) {
        this.onChange = onChange;
    }

    IoRegistration register(NioIoHandle handle) throws ClosedChannelException {
        return new Registration(handle);
    }

    void allowLending(Link link) {
        Registration registration = (Registration)
                ((NioUnsafe) link.channel.unsafe()).ch().keyFor(own).attachment();
        registration.lendable = link;
        registration.move();
    }

    boolean isLent() {
        return isLent;
    }

    /** Moves the sockets that may be lent. Taking them back ends a borrower's wait. */
    void setLent(boolean lends) {
        if (isLent != lends) {
            isLent = lends;
            registrations().forEach(Registration::move);
            if (!lends) {
                lent.wakeup();
            }
        }
    }

    void awaitOwn(long nanos) {
        Thread.interrupted(); // An interrupt means nothing to the own thread, and would keep it from sleeping.
        try {
            var unused = nanos > 0 ? own.select(TimeUnit.NANOSECONDS.toMillis(nanos - 1) + 1) : own.selectNow();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void wakeOwn() {
        own.wakeup();
    }

    int handleOwn() {
        return handleSelected(own);
    }

    /** Answers false if the selector is closed or broken. */
    boolean awaitLent() {
        try {
            lent.select();
            return true;
        } catch (IOException | ClosedSelectorException e) {
            return false;
        }
    }

    void handleLent() {
        handleSelected(lent);
    }

    /** Handles what has happened on the lent sockets, without waiting. No other thread may be waiting on them. */
    void pollLent() {
        if (isLent || hasCancelledKeys) {
            hasCancelledKeys = false;
            try {
                lent.selectNow();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            handleLent();
        }
    }

    void closeLendable(Throwable cause) {
        for (Registration registration : registrations()) {
            if (registration.lendable != null) {
                registration.lendable.close(cause);
            }
        }
    }

    void closeChannels() {
        registrations().forEach(registration -> closeQuietly(registration.handle));
    }

    void close() {
        closeQuietly(own);
        closeQuietly(lent);
    }

    private List<Registration> registrations() {
        return own.keys().stream().map(key -> (Registration) key.attachment()).toList();
    }

    private static int handleSelected(Selector selector) {
        Set<SelectionKey> selected = selector.selectedKeys();
        int count = selected.size();
        for (SelectionKey key : selected) {
            if (key.isValid()) {
                Registration registration = (Registration) key.attachment();
                NioIoOps ready = NioIoOps.valueOf(key.readyOps());
                registration.handle.handle(registration, (NioIoEvent) () -> ready);
            }
        }
        selected.clear();
        return count;
    }

    private static Selector open() {
        try {
            return Selector.open();
        } catch (IOException e) {
            throw new UncheckedIOException("cannot open a selector", e);
        }
    }

    private static void closeQuietly(AutoCloseable resource) {
        try {
            resource.close();
        } catch (Exception e) {
            LOG.debug("Cannot close {}", resource, e);
        }
    }

    /** One socket's keys, as Netty's channel sees them. */
    private final class Registration implements IoRegistration {
        private final NioIoHandle handle;
        private final SelectionKey ownKey;
        private final SelectionKey lentKey;
        private SelectionKey active;
        private @Nullable Link lendable;
        private boolean isCancelled;

        Registration(NioIoHandle handle) throws ClosedChannelException {
            this.handle = handle;
            this.ownKey = handle.selectableChannel().register(own, 0, this);
            this.lentKey = handle.selectableChannel().register(lent, 0, this);
            this.active = ownKey;
        }

        void move() {
            SelectionKey wanted = isLent && lendable != null ? lentKey : ownKey;
            if (!wanted.equals(active) && isValid()) {
                wanted.interestOps(active.interestOps());
                active.interestOps(0);
                active = wanted;
            }
        }

        /** The channel reads its present interest from this key. */
        @Override
        @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
        public <T> T attachment() {
            return (T) active;
        }

        @Override
        public long submit(IoOps interest) {
            if (!isValid()) {
                return -1;
            }
            int ops = ((NioIoOps) interest).value();
            active.interestOps(ops);
            onChange.run();
            return ops;
        }

        @Override
        public boolean isValid() {
            return active.isValid();
        }

        @Override
        public boolean cancel() {
            if (isCancelled) {
                return false;
            }
            isCancelled = true;
            hasCancelledKeys = true;
            ownKey.cancel();
            lentKey.cancel();
            return true;
        }
    }
}
