package io.streu.options;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The directives of Redis 5 to 7.4 and Valkey 8 that are not options here. */
final class RedisDirectives {
    private static final String NO_ACL =
            "there are no ACL users, so its limits on access would be lost; use requirepass";
    private static final String NO_REPLICATION =
            "Streu cannot replicate a Redis server, and would serve other data; load a snapshot instead";

    private static final Map<String, String> DANGERS = Map.of(
            "replicaof", NO_REPLICATION,
            "slaveof", NO_REPLICATION,
            "aclfile", NO_ACL,
            "user", NO_ACL,
            "rename-command", "commands cannot be renamed, so one that it hides would be open to every client",
            "loadmodule", "there are no modules, so their commands and data would be missing",
            "sentinel", "Streu is not a Sentinel");

    private static final Set<String> HARMLESS = readList();

    private RedisDirectives() {}

    static Stream<String> names() {
        return Stream.concat(DANGERS.keySet().stream(), HARMLESS.stream());
    }

    /** Why the server must not start without honouring the directive, if it must not. */
    static Optional<String> danger(Directive directive) {
        String value = directive.value().toLowerCase(Locale.ROOT);
        return Optional.ofNullable(
                switch (directive.name()) {
                    case "replicaof", "slaveof" -> value.equals("no one") ? null : NO_REPLICATION;
                    case "aclfile" -> value.isEmpty() ? null : NO_ACL;
                    case "shutdown-on-sigterm", "shutdown-on-sigint" ->
                        Format.words(value).contains("save")
                                ? "a signal saves only if there are save points; set those instead"
                                : null;
                    default -> DANGERS.get(directive.name());
                });
    }

    /** Whether a directive that is no danger is Redis's, and means nothing here. */
    static boolean isMeaningless(Directive directive) {
        return HARMLESS.contains(directive.name())
                || DANGERS.containsKey(directive.name())
                || (directive.name().equals("client-output-buffer-limit")
                        && directive.value().matches("(?i)(replica|slave)( \\S+){3}"));
    }

    private static Set<String> readList() {
        try (InputStream list = requireNonNull(RedisDirectives.class.getResourceAsStream("redis-directives.txt"))) {
            return Set.copyOf(Format.words(new String(list.readAllBytes(), UTF_8)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
