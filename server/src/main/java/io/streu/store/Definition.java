package io.streu.store;

import io.streu.hash.HashFamily;
import io.streu.memory.Units;
import io.streu.table.TableConfig;
import io.streu.table.strategy.Strategy;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a user can set about a keyspace.
 *
 * @param budgetBytes 0 if it shares what the others' budgets leave
 * @param eviction null if it follows the store's policy
 * @param replicas the further copies that a cluster keeps
 */
public record Definition(
        TableConfig config, long budgetBytes, @Nullable EvictionPolicy eviction, int replicas) {
    public static final int MAX_REPLICAS = 4;
    public static final Definition STANDARD = new Definition(TableConfig.STANDARD, 0, null, 0);

    private enum Setting {
        STRATEGY,
        HASH,
        LOADFACTOR,
        CAPACITY,
        CHOICES,
        UNIVERSE,
        MAXMEMORY,
        EVICTION,
        REPLICAS
    }

    /**
     * This definition, changed by pairs of a setting's name and its value. What is not named stays, except that another
     * strategy brings its own load factor and choices.
     *
     * @throws IllegalArgumentException with the reason, and the valid words where there is a list of them
     */
    public Definition with(List<String> words) {
        Map<Setting, String> given = settingsIn(words);
        Definition changed = with(given);
        require(
                changed.config.usesUniverse() || !given.containsKey(Setting.UNIVERSE),
                "UNIVERSE is only for the direct strategy and the block hash");
        return changed;
    }

    /** Reads what {@link #words} gave. Those words may include a universe that is not in use, but is kept for later. */
    public static Definition of(List<String> words) {
        return STANDARD.with(settingsIn(words));
    }

    private static Map<Setting, String> settingsIn(List<String> words) {
        Map<Setting, String> given = new EnumMap<>(Setting.class);
        for (int i = 0; i < words.size(); i += 2) {
            Setting setting = choose("option", words.get(i), Setting.values(), Setting::name);
            require(i + 1 < words.size(), setting + " needs a value");
            require(given.put(setting, words.get(i + 1)) == null, setting + " is given twice");
        }
        return given;
    }

    private Definition with(Map<Setting, String> given) {
        String policy = given.get(Setting.EVICTION);
        return new Definition(
                configWith(given),
                value(given, Setting.MAXMEMORY, budgetBytes, Definition::budget),
                policy == null
                        ? eviction
                        : policy.equalsIgnoreCase("default")
                                ? null
                                : choose("eviction policy", policy, EvictionPolicy.values(), EvictionPolicy::label),
                (int) integer(given, Setting.REPLICAS, replicas, 0, MAX_REPLICAS));
    }

    /**
     * Throws {@link IllegalArgumentException} unless this kind of server, clustered or not, can honour the definition.
     */
    public void requireFit(boolean inCluster) {
        require(inCluster || replicas == 0, "REPLICAS needs other nodes, and this server is not in a cluster");
        require(
                !inCluster || !config.isDirect(),
                "direct places keys by their value, so it cannot be used in a cluster");
    }

    /**
     * The policy that applies. A replicated keyspace evicts nothing by default, so that a flood of writes cannot lose
     * its keys.
     */
    EvictionPolicy policyOr(EvictionPolicy usual) {
        return eviction != null ? eviction : replicas > 0 ? EvictionPolicy.NOEVICTION : usual;
    }

    /** The definition as pairs of a setting's name and its value, which {@link #of} reads back. */
    public List<String> words() {
        Map<Setting, Object> given = new EnumMap<>(Setting.class);
        given.put(Setting.STRATEGY, config.strategy().label());
        if (!config.isDirect()) {
            given.put(Setting.HASH, config.hash().label());
            given.put(Setting.LOADFACTOR, config.loadFactor());
            given.put(Setting.CAPACITY, config.capacity());
        }
        if (config.strategy() == Strategy.CUCKOO) {
            given.put(Setting.CHOICES, config.choices());
        }
        if (config.usesUniverse() || config.universe() != TableConfig.DEFAULT_UNIVERSE) {
            given.put(Setting.UNIVERSE, config.universe());
        }
        given.put(Setting.MAXMEMORY, budgetBytes);
        given.put(Setting.EVICTION, eviction == null ? "default" : eviction.label());
        if (replicas > 0) {
            given.put(Setting.REPLICAS, replicas);
        }
        return given.entrySet().stream()
                .flatMap(pair -> Stream.of(pair.getKey().name(), pair.getValue().toString()))
                .toList();
    }

    private TableConfig configWith(Map<Setting, String> given) {
        Strategy strategy = value(
                given,
                Setting.STRATEGY,
                config.strategy(),
                word -> choose("strategy", word, Strategy.values(), Strategy::label));
        TableConfig base = strategy == Strategy.DIRECT ? TableConfig.of(strategy, HashFamily.DEFAULT) : config;
        HashFamily hash = value(
                given, Setting.HASH, base.hash(), word -> choose("hash", word, HashFamily.values(), HashFamily::label));
        boolean sameStrategy = strategy == config.strategy();
        int choices = (int) integer(
                given,
                Setting.CHOICES,
                sameStrategy ? config.choices() : TableConfig.MIN_CHOICES,
                TableConfig.MIN_CHOICES,
                TableConfig.MAX_CHOICES);
        double usualLoad =
                sameStrategy && choices == config.choices() ? config.loadFactor() : strategy.defaultLoad(choices);
        TableConfig changed = new TableConfig(
                strategy,
                hash,
                value(given, Setting.LOADFACTOR, usualLoad, Definition::loadFactor),
                integer(given, Setting.CAPACITY, base.capacity(), 0, TableConfig.MAX_CAPACITY),
                choices,
                integer(given, Setting.UNIVERSE, config.universe(), 1, TableConfig.MAX_UNIVERSE));
        require(
                strategy == Strategy.CUCKOO || !given.containsKey(Setting.CHOICES),
                "CHOICES is only for the cuckoo strategy");
        return changed;
    }

    private static <T> T value(Map<Setting, String> given, Setting setting, T otherwise, Function<String, T> parser) {
        String word = given.get(setting);
        return word == null ? otherwise : parser.apply(word);
    }

    private static long integer(Map<Setting, String> given, Setting setting, long otherwise, long min, long max) {
        long number = value(given, setting, otherwise, word -> word.matches("\\d{1,18}") ? Long.parseLong(word) : -1L);
        require(number >= min && number <= max, setting + " must be an integer between " + min + " and " + max);
        return number;
    }

    private static long budget(String word) {
        return Units.parseBytes(word)
                .orElseThrow(
                        () -> new IllegalArgumentException("MAXMEMORY must be an amount of memory, such as 100mb"));
    }

    private static double loadFactor(String word) {
        require(word.matches("-?(\\d+\\.?\\d*|\\.\\d+)"), "LOADFACTOR must be a decimal number, such as 0.75");
        return Double.parseDouble(word);
    }

    private static <T> T choose(String kind, String word, T[] all, Function<T, String> label) {
        return Stream.of(all)
                .filter(candidate -> label.apply(candidate).equalsIgnoreCase(word))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("unknown " + kind + " '" + word + "'; use one of: "
                        + Stream.of(all).map(label).collect(Collectors.joining(", "))));
    }

    static void require(boolean condition, String complaint) {
        if (!condition) {
            throw new IllegalArgumentException(complaint);
        }
    }
}
