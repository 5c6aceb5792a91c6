package io.streu.cluster.transport;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A host and a port. The host is looked up anew for each connection, since a container's name outlives its address. */
public record Endpoint(String host, int port) {
    private static final Pattern FORM =
            Pattern.compile("(?:\\[([\\p{XDigit}:.]+(?:%\\w+)?)]|([\\w.-]*))(?::(\\d{1,5}))?");

    /** Reads {@code host:port} or {@code [::1]:port}. A missing port is 0. */
    public static Endpoint parse(String text) {
        Matcher parts = FORM.matcher(text);
        int port = parts.matches() ? Integer.parseInt(Objects.requireNonNullElse(parts.group(3), "0")) : -1;
        if (port < 0 || port > 65_535) {
            throw new IllegalArgumentException("an address is HOST:PORT, with an IPv6 host in square brackets");
        }
        return new Endpoint(Objects.requireNonNullElse(parts.group(1), parts.group(2)), port);
    }

    @Override
    public String toString() {
        return (host.contains(":") ? "[" + host + "]" : host) + (port == 0 ? "" : ":" + port);
    }
}
