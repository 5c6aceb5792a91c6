package io.streu.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.streu.testing.Relay;
import java.io.IOException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;

/** Stands between a client and a server on loopback, and mistreats their traffic on demand. */
final class Proxy implements AutoCloseable {
    final AtomicInteger connections = new AtomicInteger();

    private final Semaphore replies = new Semaphore(1);
    private final Relay relay;
    private volatile int lastSwallowed;
    private volatile String forged;

    Proxy(int serverPort) throws IOException {
        relay = new Relay(serverPort, () -> tap(connections.incrementAndGet()));
    }

    int port() {
        return relay.port();
    }

    void delayReplies() {
        replies.acquireUninterruptibly();
    }

    void releaseReplies() {
        replies.release();
    }

    /** The present connections stay open, and carry nothing any more. */
    void swallow() {
        lastSwallowed = connections.get();
    }

    void replaceNextReply(String wire) {
        forged = wire;
    }

    void cut() throws IOException {
        relay.cut();
    }

    @Override
    public void close() throws IOException {
        relay.close();
    }

    private Relay.Tap tap(int connection) {
        return (bytes, isReply) -> {
            byte[] passed = isReply && bytes.length > 0 ? mistreated(bytes) : bytes;
            return connection <= lastSwallowed ? new byte[0] : passed;
        };
    }

    private byte[] mistreated(byte[] reply) {
        replies.acquireUninterruptibly();
        replies.release();
        String wire = forged;
        forged = null;
        return wire == null ? reply : wire.getBytes(ISO_8859_1);
    }
}
