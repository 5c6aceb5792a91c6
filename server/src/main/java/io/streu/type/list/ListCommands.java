package io.streu.type.list;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.args.IndexRange;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.type.sequence.Element;
import java.util.function.LongConsumer;

/** Reading a list, and changing it away from its ends. */
public final class ListCommands {
    private static final Event LINSERT = new Event('l', "linsert");
    private static final Event LSET = new Event('l', "lset");
    private static final Event LREM = new Event('l', "lrem");
    private static final Event LTRIM = new Event('l', "ltrim");

    private ListCommands() {}

    public static void declare(CommandGroup group) {
        group.add("llen", 2, READONLY, FAST)
                .takes("key")
                .key(1, "RO")
                .does(
                        "Returns the number of elements.",
                        call -> call.reply.integer(ListType.size(call.read(1, ListType.INSTANCE))));
        group.add("lindex", 3, READONLY)
                .takes("key index")
                .key(1, "RO access")
                .does("Returns an element. A negative index counts from the tail.", ListCommands::lindex);
        group.add("lrange", 4, READONLY)
                .takes("key start stop")
                .key(1, "RO access")
                .does("Returns the elements from one index to another.", ListCommands::lrange);
        group.add("lpos", -3, READONLY)
                .takes("key element [RANK rank] [COUNT count] [MAXLEN length]")
                .key(1, "RO access")
                .does("Returns the indexes at which an element is.", ListCommands::lpos);
        group.add("lset", 4, WRITE, DENYOOM)
                .takes("key index element")
                .key(1, "RW update")
                .does("Replaces the element at an index.", ListCommands::lset);
        group.add("linsert", 5, WRITE, DENYOOM)
                .takes("key <BEFORE|AFTER> pivot element")
                .key(1, "RW insert")
                .does("Inserts an element beside another.", ListCommands::linsert);
        group.add("lrem", 4, WRITE)
                .takes("key count element")
                .key(1, "RW delete")
                .does(
                        "Removes so many occurrences of an element: from the tail if the count is negative, and all if it is 0.",
                        ListCommands::lrem);
        group.add("ltrim", 4, WRITE)
                .takes("key start stop")
                .key(1, "RW delete")
                .does("Keeps only the elements from one index to another.", ListCommands::ltrim);
    }

    /** Writes the elements of a range, with no header. */
    static void write(Call call, Entry list, long from, long to, boolean reverse) {
        ListType.forEach(list, from, to, reverse, element -> {
            call.reply.bulk(element.spell(call));
            return true;
        });
    }

    private static void lindex(Call call) {
        Entry list = call.read(1, ListType.INSTANCE);
        long index = list.exists() ? indexIn(list, call.integer(2)) : -1;
        if (index < 0) {
            call.reply.nil();
        } else {
            write(call, list, index, index + 1, false);
        }
    }

    private static void lrange(Call call) {
        long first = call.integer(2);
        long last = call.integer(3);
        Entry list = call.read(1, ListType.INSTANCE);
        IndexRange range = IndexRange.of(first, last, ListType.size(list));
        call.reply.array(range.size());
        write(call, list, range.from(), range.to(), false);
    }

    private static void lpos(Call call) {
        long rank = 1;
        long count = -1;
        long maxLength = 0;
        for (int i = 3; i < call.count(); i += 2) {
            switch (i + 1 < call.count() ? call.keyword(i) : "") {
                case "rank" -> rank = rankAt(call, i + 1);
                case "count" -> count = call.integerFrom(0, i + 1, "COUNT can't be negative");
                case "maxlen" -> maxLength = call.integerFrom(0, i + 1, "MAXLEN can't be negative");
                default -> throw CommandException.syntax();
            }
        }
        Entry list = call.read(1, ListType.INSTANCE);
        long size = ListType.size(list);
        IndexRange searched = new IndexRange(0, maxLength == 0 ? size : Math.min(size, maxLength));
        Search search = new Search(list, rank < 0 ? searched.mirrored(size) : searched, rank < 0, call.arg(2));
        long skipped = Math.abs(rank) - 1;
        long found = search.visit(
                skipped, count < 0 ? 1 : count == 0 ? size : count, count < 0 ? call.reply::integer : index -> {});
        if (count >= 0) {
            call.reply.array(found);
            search.visit(skipped, found, call.reply::integer);
        } else if (found == 0) {
            call.reply.nil();
        }
    }

    private static long rankAt(Call call, int index) {
        if (call.integer(index) == 0) {
            throw CommandException.because(
                    "RANK can't be zero: use 1 to start from the first match, 2 from the second ... or use negative to start from the end of the list");
        }
        return call.integer(index);
    }

    private static void lset(Call call) {
        Entry list = call.write(1, ListType.INSTANCE);
        if (!list.exists()) {
            throw CommandException.because("no such key");
        }
        long index = indexIn(list, call.integer(2));
        if (index < 0) {
            throw CommandException.because("index out of range");
        }
        ListType.insert(list, index + 1, call.arg(3));
        ListType.remove(list, index, index + 1);
        call.notifyEvent(LSET, list);
        call.reply.ok();
    }

    private static void linsert(Call call) {
        if (!call.is(2, "before") && !call.is(2, "after")) {
            throw CommandException.syntax();
        }
        Entry list = call.write(1, ListType.INSTANCE);
        long pivot = new Search(list, new IndexRange(0, ListType.size(list)), false, call.arg(3)).first();
        if (pivot >= 0) {
            ListType.insert(list, call.is(2, "after") ? pivot + 1 : pivot, call.arg(4));
            call.notifyEvent(LINSERT, list);
        }
        call.reply.integer(pivot < 0 && list.exists() ? -1 : ListType.size(list));
    }

    private static void lrem(Call call) {
        long count = call.integer(2);
        Entry list = call.write(1, ListType.INSTANCE);
        long removed = 0;
        IndexRange rest = new IndexRange(0, ListType.size(list));
        for (long index;
                (count == 0 || removed != Math.abs(count))
                        && (index = new Search(list, rest, count < 0, call.arg(3)).first()) >= 0;
                removed++) {
            ListType.remove(list, index, index + 1);
            rest = count < 0 ? new IndexRange(0, index) : new IndexRange(index, rest.to() - 1);
        }
        if (removed > 0) {
            KeyChanges.notifyRemoval(call, LREM, list);
        }
        call.reply.integer(removed);
    }

    private static void ltrim(Call call) {
        long first = call.integer(2);
        long last = call.integer(3);
        Entry list = call.write(1, ListType.INSTANCE);
        if (list.exists()) {
            long size = ListType.size(list);
            IndexRange kept = IndexRange.of(first, last, size);
            ListType.remove(list, kept.to(), size);
            ListType.remove(list, 0, kept.from());
            KeyChanges.notifyRemoval(call, LTRIM, list);
        }
        call.reply.ok();
    }

    /** Turns a user's index into one from the head, or into -1 if there is no such element. */
    private static long indexIn(Entry list, long index) {
        long size = ListType.size(list);
        return index >= size || index < -size ? -1 : index < 0 ? size + index : index;
    }

    /** A search for an element in a part of a list. */
    private record Search(Entry list, IndexRange range, boolean reverse, Bytes wanted) {
        /** The index of the first match, or -1. */
        long first() {
            long[] found = {-1};
            visit(0, 1, index -> found[0] = index);
            return found[0];
        }

        /** Passes over some matches, and then visits the indexes of up to so many. Returns how many it visited. */
        long visit(long skipped, long most, LongConsumer visitor) {
            Element element = new Element().of(wanted);
            long[] seen = {0};
            long[] matches = {-skipped};
            ListType.forEach(list, range.from(), most == 0 ? range.from() : range.to(), reverse, each -> {
                if (each.sameAs(element) && matches[0]++ >= 0) {
                    visitor.accept(reverse ? range.to() - 1 - seen[0] : range.from() + seen[0]);
                }
                seen[0]++;
                return matches[0] < most;
            });
            return Math.max(0, matches[0]);
        }
    }
}
