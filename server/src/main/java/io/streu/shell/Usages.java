package io.streu.shell;

import io.streu.hash.HashFamily;
import io.streu.node.Registry;
import io.streu.store.EvictionPolicy;
import io.streu.table.strategy.Strategy;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What may follow the words that have been typed, as the commands' declarations have it. */
final class Usages {
    /**
     * The words of each command's usage, such as {@code CONFIG GET pattern ...}. A command comes before its
     * subcommands.
     */
    private final List<List<String>> usages = Registry.standard().newCommandTable().withSubcommands().stream()
            .map(command -> List.of(command.usage().split(" ", -1)))
            .toList();

    /** The names, keywords or settings' values that could come next. */
    List<String> nextWords(List<String> typed) {
        List<String> values = values(typed).toList();
        return !values.isEmpty()
                ? values
                : usages.stream()
                        .flatMap(usage -> keywords(usage, typed))
                        .distinct()
                        .toList();
    }

    /** The arguments that are still to come. */
    String hint(String line) {
        List<String> typed = List.of(line.strip().split("\\s+", -1));
        for (List<String> usage : usages.reversed()) {
            int given = sharedWords(usage, typed);
            if (given >= nameWords(usage)) {
                while (given < Math.min(typed.size(), usage.size())
                        && usage.get(given).matches("[a-z-]+")) {
                    given++;
                }
                return (line.endsWith(" ") ? "" : " ") + String.join(" ", usage.subList(given, usage.size()));
            }
        }
        return "";
    }

    private static Stream<String> values(List<String> typed) {
        if (typed.size() < 3 || !typed.getFirst().equalsIgnoreCase("keyspace")) {
            return Stream.empty();
        }
        return switch (typed.getLast().toLowerCase(Locale.ROOT)) {
            case "strategy" -> Stream.of(Strategy.values()).map(Strategy::label);
            case "hash" -> Stream.of(HashFamily.values()).map(HashFamily::label);
            case "eviction" -> Stream.of(EvictionPolicy.values()).map(EvictionPolicy::label);
            default -> Stream.empty();
        };
    }

    /** The next word of the name while that is being typed, and after it every keyword. */
    private static Stream<String> keywords(List<String> usage, List<String> typed) {
        int shared = sharedWords(usage, typed);
        if (shared < nameWords(usage)) {
            return shared == typed.size() ? Stream.of(usage.get(shared)) : Stream.empty();
        }
        String arguments = String.join(" ", usage.subList(shared, usage.size()));
        return Stream.of(arguments.split("[^\\w-]+", -1)).filter(word -> word.matches("[A-Z-]+"));
    }

    private static int nameWords(List<String> usage) {
        return (int) usage.stream().takeWhile(word -> word.matches("[A-Z_]+")).count();
    }

    private static int sharedWords(List<String> usage, List<String> typed) {
        return (int) IntStream.range(0, Math.min(nameWords(usage), typed.size()))
                .takeWhile(index -> usage.get(index).equalsIgnoreCase(typed.get(index)))
                .count();
    }
}
