package io.streu.command;

import io.streu.session.Session;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Drops clients that speak HTTP. A web page can make a browser send a request to this port, whose lines would run as
 * inline commands.
 *
 * <p>The request line itself must be caught, not just the headers: {@code PUT /a HTTP/1.1} is a valid command here.
 */
final class HttpGuard {
    private static final Logger LOG = LoggerFactory.getLogger(HttpGuard.class);
    private static final Pattern TARGET = Pattern.compile("/.*|\\*|(?i)https?://.*", Pattern.DOTALL);
    private static final Pattern VERSION = Pattern.compile("HTTP/\\d\\.\\d");
    private static final int VERSION_BYTES = "HTTP/1.1".length();
    private static final long WARNING_PERIOD_NANOS = TimeUnit.MINUTES.toNanos(1);

    private long warnedAtNanos = System.nanoTime() - WARNING_PERIOD_NANOS;

    /** Closes the session if the request is HTTP, and answers whether it did. */
    boolean drops(Call call, Batch.Request request) {
        boolean http = (request.inline && isRequestLine(call)) || call.is(0, "post") || call.is(0, "host:");
        if (http) {
            call.session().state = Session.State.CLOSING;
            if (System.nanoTime() - warnedAtNanos >= WARNING_PERIOD_NANOS) {
                warnedAtNanos = System.nanoTime();
                LOG.warn(
                        "Dropped {}, which spoke HTTP. A web page may be probing this port.",
                        call.session().connection.status().address());
            }
        }
        return http;
    }

    private static boolean isRequestLine(Call inline) {
        return inline.count() == 3
                && inline.arg(2).length() == VERSION_BYTES
                && inline.arg(2).at(0) == 'H'
                && VERSION.matcher(inline.text(2)).matches()
                && TARGET.matcher(inline.quote(1)).matches();
    }
}
