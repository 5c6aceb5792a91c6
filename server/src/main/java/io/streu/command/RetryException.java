package io.streu.command;

import java.util.concurrent.CompletableFuture;

/** Says that a request cannot run yet, and has changed nothing. Its client is parked, and it runs again after the event. */
public final class RetryException extends RuntimeException {
    final transient CompletableFuture<?> event;

    public RetryException(CompletableFuture<?> event) {
        super(null, null, false, false);
        this.event = event;
    }
}
