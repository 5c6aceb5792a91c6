package io.streu.type.set;

import static io.streu.command.Command.UNORDERED;
import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.KeyRange;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Draft;
import io.streu.store.Entry;
import io.streu.type.collection.MemberTable;
import io.streu.type.collection.Members;
import io.streu.type.collection.Packing;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Intersections, unions and differences. A missing key is an empty set. */
public final class SetAlgebra {
    private static final Event SINTERSTORE = new Event('s', "sinterstore");
    private static final Event SUNIONSTORE = new Event('s', "sunionstore");
    private static final Event SDIFFSTORE = new Event('s', "sdiffstore");

    /** A result of up to so many integers is given in order, as Redis gives it. */
    private static final int MAX_SORTED = 512;

    private static final int COUNTED_PER_STEP = 1024;

    private SetAlgebra() {}

    private interface Operation {
        /** Visits each member of the result, at least once. */
        void run(List<Members> sets, Consumer<Bytes> result);
    }

    public static void declare(CommandGroup group) {
        declare(
                group,
                "sinter",
                "the members that all of the sets have",
                SetAlgebra::intersect,
                SINTERSTORE,
                "RW update");
        declare(group, "sunion", "the members that any of the sets has", SetAlgebra::unite, SUNIONSTORE, "OW update");
        declare(
                group,
                "sdiff",
                "the members that only the first set has",
                SetAlgebra::subtract,
                SDIFFSTORE,
                "OW update");
        group.add("sintercard", -3, READONLY)
                .takes("numkeys key ... [LIMIT limit]")
                .keys(2, KeyRange.COUNTED, 1, "RO access")
                .does("Counts the members that all of the sets have.", SetAlgebra::sintercard);
    }

    private static void declare(
            CommandGroup group, String name, String result, Operation operation, Event stored, String destinationUse) {
        group.add(name, -2, READONLY)
                .takes("key ...")
                .keys(1, -1, 1, "RO access")
                .tips(UNORDERED)
                .does("Returns " + result + ".", call -> answer(call, operation));
        group.add(name + "store", -3, WRITE, DENYOOM)
                .takes("destination key ...")
                .key(1, destinationUse)
                .keys(2, -1, 1, "RO access")
                .does("Stores " + result + ", and returns their number.", call -> store(call, operation, stored));
    }

    private static void intersect(List<Members> sets, Consumer<Bytes> result) {
        smallest(sets).forEach(inAll(sets, result));
    }

    private static void unite(List<Members> sets, Consumer<Bytes> result) {
        sets.forEach(set -> set.forEach((member, none) -> result.accept(member)));
    }

    private static void subtract(List<Members> sets, Consumer<Bytes> result) {
        List<Members> others =
                sets.stream().skip(1).filter(set -> set.size() > 0).toList();
        sets.getFirst().forEach((member, none) -> {
            if (others.stream().noneMatch(set -> set.contains(member))) {
                result.accept(member);
            }
        });
    }

    private static Members smallest(List<Members> sets) {
        return Collections.min(sets, Comparator.comparingLong(Members::size));
    }

    /** Returns a visitor for the members of the smallest set, which passes on those that are in all the sets. */
    private static Members.Visitor inAll(List<Members> sets, Consumer<Bytes> result) {
        Members smallest = smallest(sets);
        return (member, none) -> {
            if (sets.stream().allMatch(set -> set.equals(smallest) || set.contains(member))) {
                result.accept(member);
            }
        };
    }

    private static void answer(Call call, Operation operation) {
        List<Members> sets = sets(call, 1, call.count());
        try (Draft draft = call.find(1).newDraft()) {
            Members result = compute(operation, sets, draft);
            List<Long> integers = new ArrayList<>();
            if (result.size() <= MAX_SORTED) {
                result.forEach(
                        (member, none) -> integers.addAll(member.isLong() ? List.of(member.toLong(0)) : List.of()));
            }
            if (integers.size() == result.size()) {
                call.reply.set(integers.size());
                integers.stream().sorted().forEach(integer -> call.reply.bulk(call.bytesOf(integer)));
            } else {
                SetCommands.writeAll(call, result);
            }
        }
    }

    private static void store(Call call, Operation operation, Event stored) {
        List<Members> sets = sets(call, 2, call.count());
        Entry destination = call.find(1);
        try (Draft table = destination.newDraft();
                Draft packed = destination.newDraft()) {
            Members result = compute(operation, sets, table);
            call.reply.integer(result.size());

            Packing packing = destination.settingsOr(Packing.STANDARD);
            if (result.size() <= Math.max(packing.integers(), packing.setEntries())) {
                result.forEach((member, none) -> SetType.add(packed, member));
            }
            KeyChanges.store(call, destination, packed.exists() || result.size() == 0 ? packed : table, stored);
        }
    }

    /** The result starts as a table, because a packed set would be searched from its front for each member. */
    private static Members compute(Operation operation, List<Members> sets, Draft result) {
        result.hold(new MemberTable(SetType.INSTANCE, result.arena(), result.arena().allocator));
        operation.run(sets, member -> SetType.add(result, member));
        return Members.of(result);
    }

    private static void sintercard(Call call) {
        long keys = call.integerFrom(1, 1, "numkeys should be greater than 0");
        CommandException.require(keys <= call.count() - 2, "Number of keys can't be greater than number of args");
        long limit = 0;
        for (int i = 2 + (int) keys; i < call.count(); i += 2) {
            if (!call.is(i, "limit") || i + 1 == call.count()) {
                throw CommandException.syntax();
            }
            limit = call.integerFrom(0, i + 1, "LIMIT can't be negative");
        }
        call.reply.integer(countCommon(sets(call, 2, 2 + (int) keys), limit == 0 ? Long.MAX_VALUE : limit));
    }

    private static long countCommon(List<Members> sets, long limit) {
        long[] common = {0};
        long cursor = 0;
        do {
            cursor = smallest(sets).scan(cursor, COUNTED_PER_STEP, inAll(sets, member -> common[0]++));
        } while (cursor != 0 && common[0] < limit);
        return Math.min(common[0], limit);
    }

    /**
     * Each set needs an entry of its own. Repeated keys share one, and so do missing keys, since there may be millions.
     */
    private static List<Members> sets(Call call, int from, int to) {
        Map<@Nullable String, Members> byKey = new HashMap<>();
        return IntStream.range(from, to)
                .mapToObj(index -> byKey.computeIfAbsent(
                        call.read(index, SetType.INSTANCE).exists()
                                ? call.arg(index).toString()
                                : null,
                        key -> Members.of(call.findApart(index))))
                .toList();
    }
}
