package io.streu.client;

import static java.util.Objects.requireNonNull;

import io.streu.client.BlockingPool.Connection;
import io.streu.protocol.ProtocolException;
import java.io.IOException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A call that may wait in the server, on a connection of its own. Confined to the event loop.
 *
 * <p>Closing that connection would end the wait, but an element might already be on its way and would be lost. So a call that is no longer
 * wanted is <em>withdrawn</em>: {@code CLIENT UNBLOCK} goes over the shared connection, and the call's own reply decides. A nil proves that
 * nothing was taken, and anything else is delivered as usual. Only if no reply comes in time is the outcome unknown.
 */
@SuppressWarnings("FutureReturnValueIgnored")
final class BlockingCall extends Call {
    /** A withdrawn call waits at most this long for its reply. */
    static final long WITHDRAWAL_NANOS = TimeUnit.SECONDS.toNanos(2);

    private static final long UNBLOCK_AGAIN_MILLIS = 10;

    /** Makes the failure with which a call ends early. */
    interface Reason {
        StreuException failure(boolean isOutcomeUnknown);
    }

    final Block block;

    private final Engine engine;
    private final BlockingPool pool;

    /** The connection on which it has been sent and not yet answered. */
    private @Nullable Connection connection;

    private @Nullable Future<?> deadline;
    private @Nullable Reason withdrawal;
    private @Nullable Call unblocking;
    private int failedDials;

    BlockingCall(Engine engine, BlockingPool pool, Request request, String keyspace) {
        super(request, keyspace, engine.slotOf(request));
        this.block = requireNonNull(request.block());
        this.engine = engine;
        this.pool = pool;
    }

    void start() {
        long allowedNanos = block.nanos() + engine.settings.timeoutNanos();
        failAfter(allowedNanos - elapsedNanos(), unknown -> timedOut(allowedNanos));
        engine.route(this);
    }

    void sendTo(Node node) {
        pool.borrow(node, keyspace).whenComplete((borrowed, failure) -> {
            if (failure != null) {
                dialFailed(Failures.unwrap(failure));
            } else if (isDone()) {
                pool.giveBack(borrowed);
            } else {
                write(borrowed);
            }
        });
    }

    /** Returns the node whose reply it waits for, if there is one. */
    @Nullable
    Node waitsAt() {
        return connection == null ? null : connection.link().node;
    }

    long elapsedNanos() {
        return System.nanoTime() - startedAtNanos;
    }

    /** Ends the wait. The call fails for this reason, unless the server has already served it. */
    void withdraw(Reason reason) {
        if (isDone() || withdrawal != null) {
            return;
        }
        withdrawal = reason;
        if (isOutcomeUnknown()) {
            failAfter(Math.min(WITHDRAWAL_NANOS, engine.settings.timeoutNanos()), reason);
            unblock();
        } else {
            fail(reason);
        }
    }

    /** Leaves a node that has gone silent. A read is sent again, and a write is withdrawn. */
    void giveUpOn(Node node) {
        IOException silence = new IOException("the server has gone silent");
        if (request.isRead()) {
            requireNonNull(connection).link().close(silence);
        } else {
            withdraw(unknown -> Failures.unavailable(node, silence, unknown));
        }
    }

    /** Frees what it holds, once it has its outcome. */
    void release() {
        if (deadline != null) {
            deadline.cancel(false);
        }
        if (unblocking != null) {
            unblocking.cancel(false);
        }
        Connection unanswered = connection;
        connection = null;
        if (unanswered != null) {
            pool.discard(unanswered);
        }
    }

    private void write(Connection borrowed) {
        connection = borrowed;
        mayHaveRun = true;
        obstacle = null;
        failedDials = 0;
        byte[] bytes = block.encode(elapsedNanos());
        if (isAsking) {
            borrowed.link().ask("ASKING");
        }
        borrowed.link().ask(bytes, 1).whenComplete((replies, failure) -> {
            if (connection == null) {
                return; // The call has ended, and has closed the connection itself.
            }
            connection = null;
            if (failure == null) {
                answered(borrowed, replies.get(0));
            } else {
                lost(borrowed.link().node, failure);
            }
        });
    }

    private void answered(Connection borrowed, Reply reply) {
        Reason reason = withdrawal;
        if (reason == null) {
            pool.giveBack(borrowed);
            engine.answer(this, reply, borrowed.link().node);
            return;
        }
        pool.discard(borrowed); // A late CLIENT UNBLOCK would hit the connection's next call.
        if (reply.isNil() || Engine.asksForRetry(reply)) {
            mayHaveRun = false;
            fail(reason);
        } else {
            engine.answer(this, reply, borrowed.link().node);
        }
    }

    private void lost(Node node, Throwable cause) {
        if (request.isRead() && !(cause instanceof ProtocolException)) {
            obstacle = cause;
            engine.retrySoon(this);
        } else {
            engine.topology.doubt();
            engine.fail(this, Failures.unavailable(node, cause, isOutcomeUnknown()));
        }
    }

    /** A refusal, such as of the password or the keyspace's name, would only come again. */
    private void dialFailed(Throwable cause) {
        if (cause instanceof StreuException.Refused refused) {
            engine.fail(this, refused);
        } else if (!isDone()) {
            obstacle = cause;
            engine.loop.schedule(
                    () -> engine.retrySoon(this), Dialer.backOffMillis(++failedDials), TimeUnit.MILLISECONDS);
        }
    }

    /** The request is repeated until the call has its reply, because it may reach the server before the call does. */
    private void unblock() {
        Connection blocked = connection;
        if (blocked == null) {
            return;
        }
        if (blocked.id().isEmpty()) {
            fail(requireNonNull(withdrawal));
            return;
        }
        Request unblock =
                Request.keyless("CLIENT", false, "UNBLOCK", blocked.id().getAsLong());
        unblocking = engine.submit(unblock.at(blocked.link().node), keyspace);
        unblocking.whenComplete((reply, failure) -> {
            if (!(failure instanceof StreuException.Refused) && connection != null) {
                engine.loop.schedule(this::unblock, UNBLOCK_AGAIN_MILLIS, TimeUnit.MILLISECONDS);
            }
        });
    }

    private void failAfter(long nanos, Reason reason) {
        if (deadline != null) {
            deadline.cancel(false);
        }
        deadline = engine.loop.schedule(() -> fail(reason), nanos, TimeUnit.NANOSECONDS);
    }

    private void fail(Reason reason) {
        engine.fail(this, reason.failure(isOutcomeUnknown()));
    }
}
