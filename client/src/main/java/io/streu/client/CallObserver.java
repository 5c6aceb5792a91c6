package io.streu.client;

import org.jspecify.annotations.Nullable;

/** Hears of every finished call, for metrics. It runs on the client's own thread, so it must be quick and must not block. */
@FunctionalInterface
public interface CallObserver {
    /**
     * Reports one call.
     *
     * @param command its name in upper case; {@code RAW} for any raw call
     * @param failure null if it succeeded
     */
    void observe(String command, long nanos, @Nullable StreuException failure);
}
