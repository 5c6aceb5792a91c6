package io.streu.options;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The directives of Redis 5 to 8 and Valkey 8 and 9 that are not options here. One is refused if ignoring it would lose
 * data or let someone in, and is otherwise ignored.
 */
final class RedisDirectives {
    /**
     * Why a directive is refused.
     *
     * @param exception describes the values that do no harm, or is empty
     * @param isHarmless takes the directive's value and the password
     */
    record Refusal(String name, String reason, String exception, BiPredicate<String, String> isHarmless) {
        Refusal(String name, String reason) {
            this(name, reason, "", (value, password) -> false);
        }
    }

    private static final String NO_ACL =
            "there are no ACL users, so its limits on access would be lost; use requirepass";

    static final List<Refusal> REFUSED = List.of(
            replication("replicaof"),
            replication("slaveof"),
            new Refusal("aclfile", NO_ACL, "an empty path", (value, password) -> value.isEmpty()),
            new Refusal(
                    "user",
                    NO_ACL,
                    "`default on nopass ~* &* +@all`, or the same with the password of `requirepass`",
                    RedisDirectives::saysNothingNew),
            new Refusal(
                    "rename-command", "commands cannot be renamed, so one that it hides would be open to every client"),
            new Refusal("loadmodule", "there are no modules, so their commands and data would be missing"),
            new Refusal("sentinel", "Streu is not a Sentinel"),
            shutdown("shutdown-on-sigterm"),
            shutdown("shutdown-on-sigint"));

    static final Set<String> IGNORED = readList();

    private static final Set<String> IGNORED_LISTS =
            Set.of("ignore-warnings", "latency-tracking-info-percentiles", "oom-score-adj-values", "rdma-bind");

    private RedisDirectives() {}

    /**
     * An ignored directive takes one word unless it is known to be a list, so that it cannot swallow a file's name or
     * another directive unnoticed.
     */
    static boolean takesSeveralWords(String name) {
        String lowerCase = name.toLowerCase(Locale.ROOT);
        return !IGNORED.contains(lowerCase) || IGNORED_LISTS.contains(lowerCase);
    }

    static Stream<String> names() {
        return Stream.concat(REFUSED.stream().map(Refusal::name), IGNORED.stream());
    }

    static boolean isKnown(String name) {
        return names().anyMatch(name::equalsIgnoreCase);
    }

    /** Why the server must not go on without honouring the directive, if it must not. */
    static Optional<String> danger(Directive directive, String password) {
        return REFUSED.stream()
                .filter(refusal -> refusal.name().equals(directive.name())
                        && !refusal.isHarmless().test(directive.value(), password))
                .map(Refusal::reason)
                .findFirst();
    }

    private static Refusal replication(String name) {
        return new Refusal(
                name,
                "Streu cannot replicate a Redis server, and would serve other data; load a snapshot instead",
                "`no one`",
                (value, password) -> value.equalsIgnoreCase("no one"));
    }

    private static Refusal shutdown(String name) {
        return new Refusal(
                name,
                "a signal saves only if there are save points; set those instead",
                "any value without `save`",
                (value, password) -> Format.words(value).stream().noneMatch("save"::equalsIgnoreCase));
    }

    /** CONFIG REWRITE leaves such a line in every file. A user with no rules is disabled, and so is as good as none. */
    private static boolean saysNothingNew(String value, String password) {
        List<String> words = Format.words(value);
        if (words.isEmpty() || !words.getFirst().equals("default")) {
            return words.size() == 1;
        }
        Set<String> logins = Set.of(">" + password, "#" + sha256(password));
        Set<String> rules = words.stream()
                .skip(1)
                .map(rule -> !password.isEmpty() && logins.contains(rule) ? "nopass" : rule.toLowerCase(Locale.ROOT))
                .filter(rule -> !rule.matches("(skip-)?sanitize-payload|alldbs"))
                .map(rule -> Map.of("allkeys", "~*", "allchannels", "&*", "allcommands", "+@all")
                        .getOrDefault(rule, rule))
                .collect(Collectors.toSet());
        return rules.equals(Set.of("on", "nopass", "~*", "&*", "+@all"));
    }

    private static String sha256(String text) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new LinkageError("every Java has SHA-256", e);
        }
    }

    private static Set<String> readList() {
        try (InputStream list = requireNonNull(RedisDirectives.class.getResourceAsStream("redis-directives.txt"))) {
            return Set.copyOf(Format.words(new String(list.readAllBytes(), UTF_8)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
