package io.streu.type.sort;

import static io.streu.command.Flag.DANGEROUS;
import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.LOCKS_ALL;
import static io.streu.command.Flag.MOVABLEKEYS;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.KeyRange;
import io.streu.command.args.IndexRange;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Draft;
import io.streu.store.Entry;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.collection.SortedMembers;
import io.streu.type.list.ListType;
import io.streu.type.set.SetType;
import io.streu.type.sortedset.SortedSetType;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sorting the elements of a list, a set or a sorted set, to return or to store them. */
public final class SortCommands {
    private static final Event SORTSTORE = new Event('l', "sortstore");
    private static final KeyRange.Keyword STORE = new KeyRange.Keyword("store", Map.of("by", 1, "get", 1, "limit", 2));
    private static final String SYNTAX = "key [BY pattern] [LIMIT offset count] [GET pattern] ... [ASC|DESC] [ALPHA]";
    private static final long ROOM_CHECK_BYTES = 1 << 20;

    private SortCommands() {}

    public static void declare(CommandGroup group) {
        group.add("sort", -2, WRITE, DENYOOM, DANGEROUS, LOCKS_ALL)
                .takes(SYNTAX + " [STORE destination]")
                .key(1, "RO access")
                .keysAfter(STORE, 2, 0, "OW update")
                .does(
                        "Returns or stores the elements of a list, a set or a sorted set in order.",
                        call -> run(call, true));
        group.add("sort_ro", -2, READONLY, MOVABLEKEYS, DANGEROUS, LOCKS_ALL)
                .takes(SYNTAX)
                .key(1, "RO access")
                .does("The same as SORT without STORE.", call -> run(call, false));
    }

    private static void run(Call call, boolean mayStore) {
        SortOptions options = SortOptions.parse(call, mayStore);
        try (SortBuffer elements = new SortBuffer()) {
            IndexRange window = arrange(call, options, elements);
            long results = window.size() * Math.max(1, options.gets.size());
            if (options.destination == 0) {
                call.reply.array(results);
                forEachResult(call, options, elements, window, value -> {
                    call.reply.bulkOrNil(value);
                    call.stopIfCutOff();
                });
            } else {
                store(call, options, elements, window);
                call.reply.integer(results);
            }
        }
    }

    /** Fills the buffer in the order of the result, and returns the part of it that LIMIT selects. */
    private static IndexRange arrange(Call call, SortOptions options, SortBuffer elements) {
        Entry source = call.read(1);
        if (!source.exists()) {
            return IndexRange.EMPTY;
        }
        if (source.type().equals(SetType.INSTANCE)) {
            Members members = Members.of(source);
            requireAffordable(call, members.size());
            members.forEach((member, none) -> elements.add(member));
            if (options.keepsOrder && options.destination != 0) {
                // A set has no order to keep, and what is stored must not depend on its table.
                elements.sortByElements(options.isDescending);
            }
        } else if (options.keepsOrder) {
            long size = sizeOfOrdered(source);
            IndexRange window = options.window(size);
            copy(call, source, options.isDescending ? window.mirrored(size) : window, options.isDescending, elements);
            return new IndexRange(0, elements.size());
        } else {
            copy(call, source, new IndexRange(0, sizeOfOrdered(source)), false, elements);
        }
        if (!options.keepsOrder) {
            sort(call, options, elements);
        }
        return options.window(elements.size());
    }

    /** The size of a list or a sorted set. Any other type is refused. */
    private static long sizeOfOrdered(Entry source) {
        return source.type().equals(ListType.INSTANCE)
                ? ListType.size(source)
                : Members.of(Call.typed(source, SortedSetType.INSTANCE)).size();
    }

    private static void copy(Call call, Entry source, IndexRange range, boolean reverse, SortBuffer elements) {
        requireAffordable(call, range.size());
        if (source.type().equals(ListType.INSTANCE)) {
            ListType.forEach(source, range.from(), range.to(), reverse, element -> {
                elements.add(element.spell(call));
                return true;
            });
        } else {
            SortedMembers.of(source)
                    .forRanks(range.from(), range.to(), reverse, (member, score) -> elements.add(member));
        }
    }

    private static void requireAffordable(Call call, long elements) {
        long most = call.server.limits.maxArguments();
        if (elements > most) {
            throw CommandException.because("there are more than " + most + " elements to sort");
        }
    }

    private static void sort(Call call, SortOptions options, SortBuffer elements) {
        KeyPattern by = options.by;
        Entry entry = new Entry(call.access);
        Function<Bytes, @Nullable Bytes> weights = element -> by == null ? element : by.lookUp(call, entry, element);
        if (!options.isAlphabetic) {
            elements.sortByNumbers(weights, options.isDescending);
        } else if (by == null) {
            elements.sortByElements(options.isDescending);
        } else {
            elements.sortByTexts(weights, options.isDescending);
        }
    }

    private static void store(Call call, SortOptions options, SortBuffer elements, IndexRange window) {
        Entry destination = call.findOther(call.keyspace(), options.destination);
        try (Draft result = destination.newDraft()) {
            forEachResult(call, options, elements, window, value -> {
                long steps = result.usedBytes() / ROOM_CHECK_BYTES;
                ListType.insert(result, ListType.size(result), value == null ? CollectionType.NO_VALUE : value);
                // GET can repeat a large value without end, so the limit is checked while the result grows.
                if (result.usedBytes() / ROOM_CHECK_BYTES > steps) {
                    call.requireRoom(call.keyspace(), result.usedBytes());
                }
            });
            KeyChanges.store(call, destination, result, SORTSTORE);
        }
    }

    private static void forEachResult(
            Call call, SortOptions options, SortBuffer elements, IndexRange window, Consumer<@Nullable Bytes> visitor) {
        Entry entry = new Entry(call.access);
        for (int i = (int) window.from(); i < window.to(); i++) {
            Bytes element = elements.element(i);
            if (options.gets.isEmpty()) {
                visitor.accept(element);
            }
            for (KeyPattern pattern : options.gets) {
                visitor.accept(pattern.lookUp(call, entry, element));
            }
        }
    }
}
