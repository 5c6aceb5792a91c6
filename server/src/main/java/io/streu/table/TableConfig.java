package io.streu.table;

import io.streu.hash.HashFamily;
import io.streu.table.strategy.Strategy;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * How a keyspace's tables are to be built.
 *
 * @param loadFactor the load at which a table grows
 * @param capacity the number of keys for which there is always room
 * @param choices the number of slots that a key may take under {@code cuckoo}
 * @param universe the bound on keys, for {@code direct} and the {@code block} function
 */
public record TableConfig(
        Strategy strategy, HashFamily hash, double loadFactor, long capacity, int choices, long universe) {
    public static final double MIN_LOAD_FACTOR = 0.1;
    public static final long MAX_CAPACITY = 1L << 32;
    public static final int MIN_CHOICES = 2;
    public static final int MAX_CHOICES = 8;
    public static final long DEFAULT_UNIVERSE = 1L << 20;
    public static final long MAX_UNIVERSE = 1L << 30;

    public static final TableConfig STANDARD = of(Strategy.SWISS, HashFamily.DEFAULT);

    /** Refuses a configuration that cannot work, with the reason. */
    public TableConfig {
        if (!(loadFactor >= MIN_LOAD_FACTOR && loadFactor <= strategy.maxLoad(choices))) {
            throw new IllegalArgumentException(
                    "LOADFACTOR must be between " + MIN_LOAD_FACTOR + " and " + strategy.maxLoad(choices) + " for "
                            + strategy.label() + (loadFactor > MIN_LOAD_FACTOR ? whyNoHigher(strategy, choices) : ""));
        }
        if (strategy.redraws() && !hash.isSeeded()) {
            throw new IllegalArgumentException(strategy.label() + " must redraw its hash functions, and " + hash.label()
                    + " has no seed; use one of: "
                    + Stream.of(HashFamily.values())
                            .filter(HashFamily::isSeeded)
                            .map(HashFamily::label)
                            .collect(Collectors.joining(", ")));
        }
        if (strategy == Strategy.DIRECT && (hash != HashFamily.DEFAULT || capacity != 0 || loadFactor != 1)) {
            throw new IllegalArgumentException(
                    "direct has a slot for each key of its UNIVERSE, so it takes no HASH, LOADFACTOR or CAPACITY");
        }
    }

    /** A configuration with the default values of the other settings. */
    public static TableConfig of(Strategy strategy, HashFamily hash) {
        return new TableConfig(strategy, hash, strategy.defaultLoad(MIN_CHOICES), 0, MIN_CHOICES, DEFAULT_UNIVERSE);
    }

    public TableConfig withCapacity(long keys) {
        return new TableConfig(strategy, hash, loadFactor, keys, choices, universe);
    }

    public boolean usesUniverse() {
        return isDirect() || hash == HashFamily.BLOCK;
    }

    public boolean isDirect() {
        return strategy == Strategy.DIRECT;
    }

    /** Whether the keys keep the order of their insertion. */
    public boolean isOrdered() {
        return strategy == Strategy.LINKED;
    }

    private static String whyNoHigher(Strategy strategy, int choices) {
        return switch (strategy) {
            case CUCKOO -> ": with " + choices + " choices, a fuller table almost always has a cycle";
            case CHAINING, LINKED -> ": longer chains would be a list, not a hash table";
            case PERFECT -> ": with fewer buckets than keys, the second level outgrows its bound";
            case COALESCED, DIRECT -> ": each key needs a slot";
            default -> ": each key needs a slot, and a search needs an empty one to stop at";
        };
    }
}
