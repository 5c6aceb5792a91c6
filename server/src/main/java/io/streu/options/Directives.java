package io.streu.options;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The options that a {@code redis.conf} sets. */
public final class Directives {
    private final Map<Option<?>, List<Directive>> directives = new LinkedHashMap<>();
    private final Set<String> ignored = new LinkedHashSet<>();

    /** Throws {@link IllegalArgumentException} with the line and the cause. */
    public Directives(Path file) {
        DirectiveReader.read(file).forEach(this::add);
    }

    /** Redis's directives in it that mean nothing here. */
    public List<String> ignored() {
        return List.copyOf(ignored);
    }

    /** The text of each option, by name. Those that something else overrides are left out, and their values are not checked. */
    public Map<String, String> texts(Set<String> overridden) {
        Map<String, String> texts = new LinkedHashMap<>();
        directives.forEach((option, lines) -> {
            if (!overridden.contains(option.name())) {
                for (Directive line : lines) {
                    check(option, line.value(), line);
                    texts.merge(option.name(), line.value(), (old, added) -> join(option, old, added));
                }
                check(
                        option,
                        requireNonNull(texts.get(option.name())),
                        lines.getLast()); // together they may be too much
            }
        });
        return texts;
    }

    private static void check(Option<?> option, String text, Directive line) {
        try {
            option.parse(text);
        } catch (IllegalArgumentException e) {
            throw line.refusal(e.getMessage() + commentHint(line));
        }
    }

    private void add(Directive directive) {
        Option<?> option = Options.named(directive.name()).orElse(null);
        RedisDirectives.danger(directive).ifPresent(reason -> {
            throw directive.refusal("cannot honour " + directive.name() + ": " + reason);
        });
        if (RedisDirectives.isMeaningless(directive)) {
            ignored.add(directive.name() + (option == null ? "" : " replica"));
        } else if (option == null) {
            throw directive.refusal(unknown(directive.name()));
        } else {
            boolean takesMany = option.is(Option.Trait.WORDS) || option.is(Option.Trait.REPEATABLE);
            if (directive.arguments().isEmpty() || (directive.arguments().size() > 1 && !takesMany)) {
                throw directive.refusal(option.name() + " takes one value, in quotes if it is empty or has spaces"
                        + commentHint(directive));
            }
            directives.computeIfAbsent(option, absent -> new ArrayList<>()).add(directive);
        }
    }

    private static String join(Option<?> option, String old, String added) {
        if (option.is(Option.Trait.REPEATABLE)) {
            return old + Option.SEPARATOR + added;
        }
        boolean adds = option.is(Option.Trait.CUMULATIVE) || (option.equals(SnapshotOptions.SAVE) && !added.isBlank());
        return adds ? old + " " + added : added;
    }

    /** Only as much as could be a name is quoted, since {@code requirepass=secret} is one word. */
    private static String unknown(String word) {
        String name = word.replaceFirst("(?s)[^\\w-].*", "");
        String nearest = Options.nearest(name, Stream.concat(Stream.of("include"), RedisDirectives.names()));
        return name.equals(word) || name.isEmpty()
                ? "unknown directive '" + name + "'; did you mean '" + nearest + "'?"
                : "a space must follow the directive, as in '" + nearest + " value'";
    }

    private static String commentHint(Directive directive) {
        return directive.arguments().stream().skip(1).anyMatch(word -> word.startsWith("#"))
                ? "; a comment needs a line of its own"
                : "";
    }
}
