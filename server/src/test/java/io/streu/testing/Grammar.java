package io.streu.testing;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * Makes random commands from templates. Most are well formed; the rest have arguments dropped, added or swapped for others.
 *
 * <p>A word of a template stands for one of its choices, or for itself if it has none. With ? it is optional, and with * it
 * repeats. A choice with commas is several words, each of which is expanded in turn. The choice #N is a number below N.
 */
public final class Grammar {
    /** Integers at and past the limits, and near misses, to be added to a list of choices. */
    public static final String EXTREMES =
            "|9223372036854775807|-9223372036854775808|9223372036854775808|-9223372036854775807||x|1.5|+1|01|-0";

    /** None of these can make a key expire while the test runs, or a scan stop early. */
    private static final List<String> STRAYS =
            List.of("", "x", "-1", "0", "NX", "EX", "GET", "\0", "99999999999999999999");

    private final List<String> templates = new ArrayList<>();
    private final Map<String, List<String>> choices = new HashMap<>();
    private final Set<String> fragile = new HashSet<>();

    /** Takes one template on each line. */
    public Grammar(String lines) {
        lines.lines().forEach(templates::add);
    }

    /** The choices are separated by bars. */
    public Grammar choose(String name, String alternatives) {
        choices.put(name, List.of(alternatives.split("\\|", -1)));
        return this;
    }

    /** Names the commands that are never damaged, since that could make a reply random, or one that differs on purpose. */
    public Grammar spare(String names) {
        fragile.addAll(List.of(names.split(" ", -1)));
        return this;
    }

    public List<String> next(RandomGenerator random) {
        List<String> words = new ArrayList<>();
        for (String token : pick(templates, random).split(" ", -1)) {
            boolean isMarked = token.length() > 1 && (token.endsWith("*") || token.endsWith("?"));
            int times = isMarked ? random.nextInt(token.endsWith("*") ? 4 : 2) : 1;
            for (int i = 0; i < times; i++) {
                expand(isMarked ? token.substring(0, token.length() - 1) : token, words, random);
            }
        }
        if (random.nextInt(6) == 0 && !fragile.contains(words.getFirst().toLowerCase(Locale.ROOT))) {
            damage(words, random);
        }
        return words;
    }

    private void expand(String token, List<String> words, RandomGenerator random) {
        if (!choices.containsKey(token)) {
            words.add(random.nextBoolean() ? token : token.toLowerCase(Locale.ROOT));
            return;
        }
        String choice = pick(choices.get(token), random);
        int hash = choice.indexOf('#');
        if (choice.contains(",")) {
            Stream.of(choice.split(",")).forEach(part -> expand(part, words, random));
        } else if (hash >= 0 && hash < choice.length() - 1) {
            words.add(choice.substring(0, hash) + random.nextInt(Integer.parseInt(choice.substring(hash + 1))));
        } else {
            words.add(choice);
        }
    }

    private static void damage(List<String> words, RandomGenerator random) {
        int at = 1 + random.nextInt(words.size());
        switch (at == words.size() ? 0 : random.nextInt(3)) {
            case 0 -> words.add(pick(STRAYS, random));
            case 1 -> words.subList(at, words.size()).clear();
            default -> words.set(at, pick(STRAYS, random));
        }
    }

    private static String pick(List<String> choices, RandomGenerator random) {
        return choices.get(random.nextInt(choices.size()));
    }
}
