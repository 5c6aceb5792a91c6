package io.streu.client;

import java.security.NoSuchAlgorithmException;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** What a builder has collected. */
record Settings(
        Uri uri,
        @Nullable SSLContext tls,
        long timeoutNanos,
        int maxWaitingCalls,
        int maxBlockingCalls,
        long maxReplyBytes,
        @Nullable CallObserver observer) {
    /** Short of the deadline, so that another address or seed gets its turn. */
    long connectNanos() {
        return timeoutNanos / 2;
    }

    @Nullable
    SSLContext tlsOrDefault() {
        try {
            return tls == null && uri.tls() ? SSLContext.getDefault() : tls;
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("this Java has no TLS", e);
        }
    }
}
