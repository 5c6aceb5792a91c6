package io.streu.type.sortedset;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.KeyRange;
import io.streu.command.args.Doubles;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Draft;
import io.streu.store.Entry;
import io.streu.type.collection.Members;
import io.streu.type.collection.SortedMembers;
import io.streu.type.set.SetType;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.DoubleBinaryOperator;

/** Unions, intersections and differences of sorted sets. A plain set may take part, with a score of 1 for each member. */
public final class SortedSetAlgebra {
    private static final String WEIGHING = " [WEIGHTS weight ...] [AGGREGATE (SUM|MIN|MAX)]";
    private static final int COUNTED_PER_STEP = 1024;

    private enum Operation {
        UNION("the members that any of the sorted sets has"),
        INTER("the members that all of the sorted sets have"),
        DIFF("the members that only the first sorted set has");

        private final String result;

        Operation(String result) {
            this.result = result;
        }
    }

    private record Input(Members members, boolean hasScores, double weight) {
        double weighted(Bytes value) {
            return weight * (hasScores ? Scores.decode(value) : 1);
        }
    }

    private final Call call;
    private final Operation operation;
    private final List<Input> inputs = new ArrayList<>();
    private DoubleBinaryOperator aggregate = SortedSetAlgebra::sum;
    private boolean withScores;
    private long limit;

    /** Reads the keys, whose count is at an index, and then those options that the command allows. */
    private SortedSetAlgebra(Call call, Operation operation, int countIndex, Set<String> allowed) {
        this.call = call;
        this.operation = operation;
        long count = call.integer(countIndex);
        if (count < 1) {
            throw CommandException.because("at least 1 input key is needed for '" + call.name() + "' command");
        }
        if (count >= call.count() - countIndex) {
            throw CommandException.syntax();
        }
        for (int i = countIndex + 1; i <= countIndex + count; i++) {
            call.stopIfCutOff();
            Entry entry = call.read(i);
            boolean isPlain = entry.exists() && entry.type().equals(SetType.INSTANCE);
            Call.typed(entry, isPlain ? SetType.INSTANCE : SortedSetType.INSTANCE);
            inputs.add(new Input(Members.of(call.findApart(i)), !isPlain, 1));
        }
        for (int i = countIndex + 1 + inputs.size(); i < call.count(); i++) {
            i += readOption(i, allowed.contains(call.keyword(i)) ? call.keyword(i) : "");
        }
        if (operation != Operation.DIFF) {
            // An intersection then goes through its smallest input, and sums are rounded in Redis's order.
            inputs.sort(Comparator.comparingLong(input -> input.members().size()));
        }
    }

    public static void declare(CommandGroup group) {
        for (Operation operation : Operation.values()) {
            String name = "z" + operation.name().toLowerCase(Locale.ROOT);
            String syntax = "numkeys key ..." + (operation == Operation.DIFF ? "" : WEIGHING);
            Set<String> storing = operation == Operation.DIFF ? Set.of() : Set.of("weights", "aggregate");
            Set<String> answering =
                    operation == Operation.DIFF ? Set.of("withscores") : Set.of("weights", "aggregate", "withscores");
            Event event = new Event('z', name + "store");
            group.add(name, -3, READONLY)
                    .takes(syntax + " [WITHSCORES]")
                    .keys(2, KeyRange.COUNTED, 1, "RO access")
                    .does(
                            "Returns " + operation.result + ".",
                            call -> new SortedSetAlgebra(call, operation, 1, answering).answer());
            group.add(name + "store", -4, WRITE, DENYOOM)
                    .takes("destination " + syntax)
                    .key(1, "OW update")
                    .keys(3, KeyRange.COUNTED, 1, "RO access")
                    .does(
                            "Stores " + operation.result + ", and returns their number.",
                            call -> new SortedSetAlgebra(call, operation, 2, storing).store(event));
        }
        group.add("zintercard", -3, READONLY)
                .takes("numkeys key ... [LIMIT limit]")
                .keys(2, KeyRange.COUNTED, 1, "RO access")
                .does(
                        "Counts " + Operation.INTER.result + ".",
                        call -> new SortedSetAlgebra(call, Operation.INTER, 1, Set.of("limit")).count());
    }

    /** Returns the number of the option's operands. */
    private int readOption(int index, String option) {
        int operands = option.equals("weights") ? inputs.size() : option.equals("withscores") ? 0 : 1;
        switch (index + operands < call.count() ? option : "") {
            case "weights" -> {
                for (int i = 0; i < operands; i++) {
                    double weight = Doubles.argument(call, index + 1 + i, "weight value is not a float");
                    inputs.set(
                            i, new Input(inputs.get(i).members(), inputs.get(i).hasScores(), weight));
                }
            }
            case "aggregate" ->
                aggregate = switch (call.keyword(index + 1)) {
                    case "sum" -> SortedSetAlgebra::sum;
                    case "min" -> (kept, next) -> next < kept ? next : kept;
                    case "max" -> (kept, next) -> next > kept ? next : kept;
                    default -> throw CommandException.syntax();
                };
            case "withscores" -> withScores = true;
            case "limit" -> limit = call.integerFrom(0, index + 1, "LIMIT can't be negative");
            default -> throw CommandException.syntax();
        }
        return operands;
    }

    private void answer() {
        try (Draft draft = call.find(2).newDraft()) {
            SortedMembers result = compute(draft);
            result.forRanks(0, result.size(), false, SortedSetCommands.beginMembers(call, result.size(), withScores));
        }
    }

    private void store(Event event) {
        Entry destination = call.find(1);
        try (Draft draft = destination.newDraft()) {
            call.reply.integer(compute(draft).size());
            KeyChanges.store(call, destination, draft, event);
        }
    }

    private void count() {
        long most = limit == 0 ? Long.MAX_VALUE : limit;
        long[] common = {0};
        long cursor = 0;
        do {
            cursor = inputs.getFirst()
                    .members()
                    .scan(
                            cursor,
                            COUNTED_PER_STEP,
                            (member, value) -> common[0] += Double.isNaN(scoreInAll(member, value)) ? 0 : 1);
        } while (cursor != 0 && common[0] < most);
        call.reply.integer(Math.min(common[0], most));
    }

    private SortedMembers compute(Draft result) {
        for (Input input : operation == Operation.UNION ? inputs : inputs.subList(0, 1)) {
            input.members().forEach((member, value) -> {
                double score = switch (operation) {
                    case UNION -> added(Scores.of(Members.of(result), member), orZero(input.weighted(value)));
                    case INTER -> scoreInAll(member, value);
                    case DIFF ->
                        inputs.stream()
                                        .skip(1)
                                        .anyMatch(other -> other.members().contains(member))
                                ? Double.NaN
                                : input.weighted(value);
                };
                if (!Double.isNaN(score)) {
                    SortedSetType.put(call, result, member, score);
                }
            });
        }
        return SortedMembers.of(result);
    }

    /** The score in the intersection of a member of the first input, or NaN if some input lacks it. */
    private double scoreInAll(Bytes member, Bytes firstValue) {
        double score = orZero(inputs.getFirst().weighted(firstValue));
        for (Input input : inputs.subList(1, inputs.size())) {
            Bytes value = input.members().get(member);
            if (value == null) {
                return Double.NaN;
            }
            score = aggregate.applyAsDouble(score, input.weighted(value));
        }
        return score;
    }

    private double added(double soFar, double score) {
        return Double.isNaN(soFar) ? score : aggregate.applyAsDouble(soFar, score);
    }

    private static double sum(double kept, double next) {
        return orZero(kept + next);
    }

    /** An infinity times zero, and the sum of opposite infinities, count as zero. */
    private static double orZero(double score) {
        return Double.isNaN(score) ? 0 : score;
    }
}
