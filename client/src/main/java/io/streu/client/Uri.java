package io.streu.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a URI says. No complaint quotes it, since it may hold a password. */
record Uri(boolean tls, @Nullable String user, @Nullable String password, List<Node> seeds, String keyspace) {
    private static final int USUAL_PORT = 6379;
    private static final Pattern WHOLE =
            Pattern.compile("(?is)(?:redis|valkey|streu)(s?)://(?:(?:([^:]*):)?(.*)@)?([^/@?#]*)(?:/([\\w.:-]*))?");
    private static final Pattern SEED = Pattern.compile("(?:\\[([\\p{XDigit}:.]+)]|([\\w.-]+))(?::(\\d{1,5}))?");

    static Uri parse(String text) {
        Matcher parts = WHOLE.matcher(text);
        if (!parts.matches()) {
            throw new IllegalArgumentException(
                    "a URI is redis://[[user]:password@]host[:port][,host[:port]...][/keyspace], or rediss:// for TLS");
        }
        List<Node> seeds =
                Stream.of(parts.group(4).split(",", -1)).map(Uri::seed).toList();
        String keyspace = Objects.requireNonNullElse(parts.group(5), "");
        return new Uri(
                !parts.group(1).isEmpty(),
                decode(parts.group(2)),
                decode(parts.group(3)),
                seeds,
                keyspace.isEmpty() ? "0" : keyspace);
    }

    @Override
    public String toString() {
        return seeds.toString();
    }

    private static Node seed(String text) {
        Matcher parts = SEED.matcher(text);
        int port = !parts.matches() ? 0 : parts.group(3) == null ? USUAL_PORT : Integer.parseInt(parts.group(3));
        if (port < 1 || port > 65_535) {
            throw new IllegalArgumentException("a URI's server is host[:port], with an IPv6 host in square brackets");
        }
        return new Node(Objects.requireNonNullElse(parts.group(1), parts.group(2)), port);
    }

    private static @Nullable String decode(@Nullable String part) {
        if (part != null && part.matches("(?s).*%(?!\\p{XDigit}{2}).*")) {
            throw new IllegalArgumentException("a % in a URI's user or password must be written %25");
        }
        return part == null || part.isEmpty() ? null : URLDecoder.decode(part.replace("+", "%2B"), UTF_8);
    }
}
