package io.streu.client;

import java.util.Arrays;
import java.util.List;

/**
 * A union, intersection or difference of sorted sets. A plain set counts as one whose scores are 1.
 *
 * @param weights the factor for each key's scores, or none
 * @param <K> the type of keys
 */
public record SetCombination<K>(Operation operation, List<K> keys, List<Double> weights, Aggregate aggregate) {
    /** Says which members the result has. */
    public enum Operation {
        UNION,
        INTERSECTION,
        /** The members of the first set that no other has. It takes no weights and no aggregate. */
        DIFFERENCE
    }

    /** Says how a member's scores in several sets become one. */
    public enum Aggregate {
        SUM,
        MIN,
        MAX
    }

    public SetCombination {
        keys = List.copyOf(keys);
        weights = List.copyOf(weights);
        if (!weights.isEmpty() && weights.size() != keys.size()) {
            throw new IllegalArgumentException("there must be one weight for each key");
        }
    }

    public static <K> SetCombination<K> union(List<K> keys) {
        return new SetCombination<>(Operation.UNION, keys, List.of(), Aggregate.SUM);
    }

    public static <K> SetCombination<K> intersection(List<K> keys) {
        return new SetCombination<>(Operation.INTERSECTION, keys, List.of(), Aggregate.SUM);
    }

    public static <K> SetCombination<K> difference(List<K> keys) {
        return new SetCombination<>(Operation.DIFFERENCE, keys, List.of(), Aggregate.SUM);
    }

    public SetCombination<K> withWeights(double... factors) {
        return new SetCombination<>(
                operation, keys, Arrays.stream(factors).boxed().toList(), aggregate);
    }

    public SetCombination<K> withAggregate(Aggregate function) {
        return new SetCombination<>(operation, keys, weights, function);
    }

    String command() {
        return switch (operation) {
            case UNION -> "ZUNION";
            case INTERSECTION -> "ZINTER";
            case DIFFERENCE -> "ZDIFF";
        };
    }

    <V> Command<K, V> addTo(Command<K, V> command) {
        return command.countedKeys(keys)
                .wordsIf(!weights.isEmpty(), "WEIGHTS")
                .options(weights)
                .wordsIf(aggregate != Aggregate.SUM, "AGGREGATE", aggregate);
    }
}
