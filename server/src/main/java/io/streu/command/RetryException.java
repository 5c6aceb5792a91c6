package io.streu.command;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Says that a request cannot be answered yet, and has left nothing half done. It runs again later, before its client's other
 * requests.
 */
public final class RetryException extends RuntimeException {
    /** Null if the request waits only for a step of its {@code Job}. */
    final transient @Nullable CompletableFuture<?> event;

    /** The client is parked until the event. */
    public RetryException(@Nullable CompletableFuture<?> event) {
        super(null, null, false, false);
        this.event = event;
    }
}
