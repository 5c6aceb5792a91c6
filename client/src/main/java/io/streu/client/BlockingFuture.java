package io.streu.client;

import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The result of a blocking call. It counts as cancelled only once it is certain that the call took nothing. */
@SuppressWarnings("FutureReturnValueIgnored")
final class BlockingFuture<T extends @Nullable Object> extends CompletableFuture<T> {
    private static final Logger LOG = LoggerFactory.getLogger(StreuClient.class);
    private static final BlockingCall.Reason CANCELLED = unknown -> new StreuException("cancelled", unknown, null);

    private final Engine engine;
    private final BlockingCall call;
    private final Function<Reply, T> decoder;
    private volatile boolean isCancelling;

    /** Whether the call's outcome has been given to this future, or is about to be. */
    private volatile boolean isSettling;

    BlockingFuture(Engine engine, BlockingCall call, Function<Reply, T> decoder) {
        this.engine = engine;
        this.call = call;
        this.decoder = decoder;
        call.whenCompleteAsync(this::settle, engine.threads.helpers);
        whenComplete((result, failure) -> {
            if (!isSettling) {
                abandon();
            }
        });
    }

    /** Waits for the server's word. If the call had been served, this answers false and the future has the result. */
    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        if (isDone() || engine.loop.inEventLoop()) {
            return super.cancel(false);
        }
        isCancelling = true;
        engine.blocking.withdraw(call, CANCELLED).join();
        if (call.isDone()) {
            call.whenComplete(this::settle); // The helpers may all be busy.
        }
        return super.cancel(false);
    }

    private void settle(Reply reply, @Nullable Throwable failure) {
        isSettling = true;
        if (isCancelling && failure instanceof StreuException ours && !ours.isOutcomeUnknown()) {
            super.cancel(false);
        } else if (!isDone()) {
            Runner.settle(this, failure, () -> decoder.apply(reply));
        }
    }

    /** Someone else has completed this future, as {@code orTimeout} does, so a result has nowhere to go. */
    private void abandon() {
        engine.blocking.withdraw(call, CANCELLED);
        call.thenAccept(reply -> {
            if (!reply.isNil() && !call.request.isRead()) {
                LOG.warn("The result of {} is lost, because its future was already complete", call.request.name());
            }
        });
    }
}
