package io.streu.client;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** The connections that blocking calls borrow, each for one call at a time. Confined to the event loop. */
final class BlockingPool {
    private static final long MAX_IDLE_NANOS = TimeUnit.MINUTES.toNanos(1);

    /** The id is the server's number for the connection. It is empty if the server refuses to tell it. */
    record Connection(Link link, String keyspace, OptionalLong id) {}

    private record Idle(Connection connection, long sinceNanos) {}

    private final Engine engine;

    /** The most recently used connection is first. */
    private final Deque<Idle> idle = new ArrayDeque<>();

    /** How many connections are idle, lent or being opened. */
    private int size;

    BlockingPool(Engine engine) {
        this.engine = engine;
    }

    CompletableFuture<Connection> borrow(Node node, String keyspace) {
        for (Idle kept : idle) {
            Connection connection = kept.connection();
            if (connection.link().node.equals(node) && connection.keyspace().equals(keyspace)) {
                idle.remove(kept);
                return CompletableFuture.completedFuture(connection);
            }
        }
        if (size >= engine.settings.maxBlockingCalls()) {
            if (idle.isEmpty()) {
                return CompletableFuture.failedFuture(new IOException("all connections for blocking calls are in use"));
            }
            discard(idle.getLast().connection());
        }
        size++;
        return engine.dialer
                .dial(node, keyspace)
                .thenCompose(link -> identify(link, keyspace))
                .whenComplete((connection, failure) -> {
                    if (failure == null) {
                        connection.link().listen(Reply::isPush, cause -> forget(connection), () -> {});
                    } else {
                        size--;
                    }
                });
    }

    void giveBack(Connection connection) {
        if (connection.link().isOpen()) {
            idle.addFirst(new Idle(connection, System.nanoTime()));
        }
    }

    void discard(Connection connection) {
        connection.link().close(new IOException("it is no longer needed"));
    }

    /** Closes the connections that have long been idle, and checks that the other idle ones are alive. */
    void check() {
        for (Idle kept : List.copyOf(idle)) {
            if (System.nanoTime() - kept.sinceNanos() > MAX_IDLE_NANOS) {
                discard(kept.connection());
            } else {
                kept.connection().link().check(engine.settings.timeoutNanos());
            }
        }
    }

    private CompletableFuture<Connection> identify(Link link, String keyspace) {
        Future<?> deadline = engine.loop.schedule(
                () -> link.close(new IOException("it does not answer")),
                engine.settings.connectNanos(),
                TimeUnit.NANOSECONDS);
        return link.ask("CLIENT", "ID")
                .whenComplete((id, failure) -> deadline.cancel(false))
                .thenApply(id -> {
                    if (Engine.asksForRetry(id)) {
                        IOException notReady = new IOException(id.text());
                        link.close(notReady);
                        throw new CompletionException(notReady);
                    }
                    boolean isKnown = id.kind() == Reply.Kind.INTEGER;
                    return new Connection(
                            link, keyspace, isKnown ? OptionalLong.of(id.integer()) : OptionalLong.empty());
                });
    }

    private void forget(Connection closed) {
        size--;
        idle.removeIf(kept -> kept.connection().equals(closed));
    }
}
