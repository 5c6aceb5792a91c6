package io.streu.type.stream;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.args.IndexRange;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Adding, listing and removing the entries of a stream. */
public final class StreamCommands {
    private static final Event XADD = new Event('t', "xadd");
    private static final Event XDEL = new Event('t', "xdel");
    private static final Event XSETID = new Event('t', "xsetid");
    private static final String TRIMMING = "<MAXLEN|MINID> [=|~] threshold [LIMIT count]";

    private StreamCommands() {}

    public static void declare(CommandGroup group) {
        group.add("xadd", -5, WRITE, DENYOOM, FAST)
                .takes("key [NOMKSTREAM] [" + TRIMMING + "] <*|id> (field value) ...")
                .key(1, "RW update")
                .tips(Command.VARIES)
                .does("Appends an entry and returns its id.", StreamCommands::xadd);
        group.add("xtrim", -4, WRITE)
                .takes("key " + TRIMMING)
                .key(1, "RW delete")
                .tips(Command.VARIES)
                .does("Removes the oldest entries, and returns how many.", StreamCommands::xtrim);
        group.add("xdel", -3, WRITE, FAST)
                .takes("key id ...")
                .key(1, "RW delete")
                .does("Removes entries and returns how many there were.", StreamCommands::xdel);
        group.add("xsetid", -3, WRITE, DENYOOM, FAST)
                .takes("key id [ENTRIESADDED count] [MAXDELETEDID id]")
                .key(1, "RW update")
                .does("Sets the last id of a stream, and its counts.", StreamCommands::xsetid);
        group.add("xlen", 2, READONLY, FAST).takes("key").key(1, "RO").does("Returns the number of entries.", call -> {
            StreamValue stream = read(call, 1);
            call.reply.integer(stream == null ? 0 : stream.size());
        });
        group.add("xrange", -4, READONLY)
                .takes("key first-id last-id [COUNT count]")
                .key(1, "RO access")
                .does("Returns the entries between two ids.", call -> xrange(call, false));
        group.add("xrevrange", -4, READONLY)
                .takes("key last-id first-id [COUNT count]")
                .key(1, "RO access")
                .does("Returns the entries between two ids, newest first.", call -> xrange(call, true));
    }

    static @Nullable StreamValue read(Call call, int index) {
        return StreamValue.of(call.read(index, StreamType.INSTANCE));
    }

    /** Writes the entries with ranks from {@code from} up to {@code to}, with no header. */
    static void writeEntries(Call call, StreamValue stream, long from, long to, boolean reverse) {
        stream.entries.forEach(from, to, reverse, entry -> {
            call.reply.array(2);
            entry.id().reply(call);
            call.reply.array(2L * entry.count());
            while (entry.next()) {
                call.reply.pair(entry.name, entry.value.spell(call));
            }
        });
    }

    /** Reads all arguments from an index on, so that a bad one is found before anything changes. */
    static List<StreamId> idsFrom(Call call, int first) {
        return IntStream.range(first, call.count())
                .mapToObj(index -> StreamId.at(call, index))
                .toList();
    }

    private static void xadd(Call call) {
        Trimming options = new Trimming(call, true);
        int index = options.end;
        boolean isAutomatic = index == call.count() || call.is(index, "*");
        boolean hasOnlyTime = !isAutomatic && endsWithStar(call.arg(index));
        StreamId given = isAutomatic ? null : hasOnlyTime ? timeAt(call, index) : StreamId.at(call, index);
        options.check(false);
        if (call.count() - index < 3 || (call.count() - index) % 2 == 0) {
            throw call.wrongArity();
        }
        CommandException.require(
                hasOnlyTime || !StreamId.MIN.equals(given), "The ID specified in XADD must be greater than 0-0");
        Entry entry = call.write(1, StreamType.INSTANCE);
        StreamValue stream = StreamValue.of(entry);
        if (stream == null && !options.mayCreate) {
            call.reply.nil();
            return;
        }
        StreamId last = stream == null ? StreamId.MIN : stream.lastId;
        CommandException.require(
                !last.equals(StreamId.MAX), "The stream has exhausted the last possible ID, unable to add more items");
        StreamId id = given == null ? new StreamId(call.nowMillis(), 0) : given;
        if (!id.isAfter(last)
                && (isAutomatic || (hasOnlyTime && id.millis() == last.millis() && last.sequence() != -1))) {
            id = last.next();
        }
        CommandException.require(
                id.isAfter(last), "The ID specified in XADD is equal or smaller than the target stream top item");
        StreamChanges.append(entry, id, StreamEntries.bodyOf(call, index + 1));
        call.notifyEvent(XADD, entry);
        options.apply(call, entry);
        id.reply(call);
    }

    private static boolean endsWithStar(Bytes id) {
        return id.length() > 2 && id.at(id.length() - 2) == '-' && id.at(id.length() - 1) == '*';
    }

    private static StreamId timeAt(Call call, int index) {
        Bytes time = call.arg(index);
        time.slice(0, time.length() - 2, time);
        // A time that has a sequence number of its own comes out the same whatever the default.
        StreamId id = StreamId.parse(time, 0);
        return StreamId.required(Objects.equals(id, StreamId.parse(time, 1)) ? null : id);
    }

    private static void xtrim(Call call) {
        Trimming options = new Trimming(call, false);
        if (options.end < call.count()) {
            throw CommandException.syntax();
        }
        options.check(true);
        call.reply.integer(options.apply(call, call.write(1, StreamType.INSTANCE)));
    }

    private static void xdel(Call call) {
        Entry entry = call.write(1, StreamType.INSTANCE);
        int deleted = 0;
        for (StreamId id : entry.exists() ? idsFrom(call, 2) : List.<StreamId>of()) {
            deleted += StreamChanges.delete(entry, id) ? 1 : 0;
        }
        if (deleted > 0) {
            call.notifyEvent(XDEL, entry);
        }
        call.reply.integer(deleted);
    }

    private static void xsetid(Call call) {
        StreamId id = StreamId.at(call, 2);
        StreamId maxDeletedId = StreamId.MIN;
        long added = -1;
        for (int i = 3; i < call.count(); i += 2) {
            if (i + 1 < call.count() && call.is(i, "entriesadded")) {
                added = call.integer(i + 1);
                CommandException.require(added >= 0, "entries_added must be positive");
            } else if (i + 1 < call.count() && call.is(i, "maxdeletedid")) {
                maxDeletedId = StreamId.at(call, i + 1);
                CommandException.require(
                        !maxDeletedId.isAfter(id),
                        "The ID specified in XSETID is smaller than the provided max_deleted_entry_id");
            } else {
                throw CommandException.syntax();
            }
        }
        Entry entry = call.write(1, StreamType.INSTANCE);
        StreamValue stream = StreamValue.of(entry);
        if (stream == null) {
            throw CommandException.because("no such key");
        }

        CommandException.require(
                !stream.topId().isAfter(id), "The ID specified in XSETID is smaller than the target stream top item");
        CommandException.require(
                added < 0 || added >= stream.size(),
                "The entries_added specified in XSETID is smaller than the target stream length");
        StreamChanges.setCounts(
                entry,
                id,
                maxDeletedId.equals(StreamId.MIN) ? stream.maxDeletedId : maxDeletedId,
                added < 0 ? stream.entriesAdded : added);
        call.notifyEvent(XSETID, entry);
        call.reply.ok();
    }

    private static void xrange(Call call, boolean reverse) {
        StreamId first = StreamId.boundAt(call, reverse ? 3 : 2, false);
        StreamId last = StreamId.boundAt(call, reverse ? 2 : 3, true);
        long most = Long.MAX_VALUE;
        for (int i = 4; i < call.count(); i += 2) {
            if (!call.is(i, "count") || i + 1 == call.count()) {
                throw CommandException.syntax();
            }
            most = call.integer(i + 1);
        }
        StreamValue stream = read(call, 1);
        if (stream == null) {
            call.reply.array(0);
        } else if (most <= 0) {
            call.reply.nilArray();
        } else {
            IndexRange ranks = IndexRange.between(stream.entries.rankOf(first), stream.entries.rankAfter(last));
            long count = Math.min(most, ranks.size());
            long from = reverse ? ranks.to() - count : ranks.from();
            call.reply.array(count);
            writeEntries(call, stream, from, from + count, reverse);
        }
    }
}
