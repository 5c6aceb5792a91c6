package io.streu.type.stream;

import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;
import static java.util.Objects.requireNonNull;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.store.Entry;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/** Acknowledging and listing the entries that a group has handed out. */
public final class PendingCommands {
    private PendingCommands() {}

    public static void declare(CommandGroup group) {
        group.add("xack", -4, WRITE, FAST)
                .takes("key group id ...")
                .key(1, "RW update")
                .does(
                        "Takes entries off a group's pending list, and returns how many were on it.",
                        PendingCommands::xack);
        group.add("xpending", -3, READONLY)
                .takes("key group [[IDLE milliseconds] first-id last-id count [consumer]]")
                .key(1, "RO access")
                .tips(Command.VARIES)
                .does("Sums up or lists a group's pending entries.", PendingCommands::xpending);
    }

    /** The group that the second argument names. */
    static ConsumerGroup requireGroup(Call call, Entry entry) {
        ConsumerGroup group = StreamChanges.groupOf(entry, call.arg(2));
        if (group == null) {
            throw GroupCommands.noGroup(call, 1, 2, "");
        }
        return group;
    }

    /** Writes an array of entries, or only of their ids. An entry that has been deleted has no fields. */
    static void writeByIds(Call call, StreamValue stream, List<StreamId> ids, boolean onlyIds) {
        call.reply.array(ids.size());
        for (StreamId id : ids) {
            long rank = onlyIds ? -1 : stream.entries.find(id);
            if (rank >= 0) {
                StreamCommands.writeEntries(call, stream, rank, rank + 1, false);
            } else if (onlyIds) {
                id.reply(call);
            } else {
                call.reply.array(2);
                id.reply(call);
                call.reply.nilArray();
            }
        }
    }

    private static void xack(Call call) {
        Entry entry = call.read(1, StreamType.INSTANCE);
        int acknowledged = 0;
        for (StreamId id : StreamChanges.groupOf(entry, call.arg(2)) == null
                ? List.<StreamId>of()
                : StreamCommands.idsFrom(call, 3)) {
            acknowledged += StreamChanges.acknowledge(entry, call.arg(2), id) ? 1 : 0;
        }
        call.reply.integer(acknowledged);
    }

    private static void xpending(Call call) {
        if (call.count() == 3) {
            sumUp(call, requireGroup(call, call.read(1, StreamType.INSTANCE)));
            return;
        }
        if (call.count() < 6 || call.count() > 9) {
            throw CommandException.syntax();
        }
        long minIdleMillis = call.is(3, "idle") ? call.integer(4) : 0;
        int at = call.is(3, "idle") ? 5 : 3;
        if (at + 2 >= call.count()) {
            throw CommandException.syntax();
        }
        long most = Math.max(0, call.integer(at + 2));
        StreamId first = StreamId.boundAt(call, at, false);
        StreamId last = StreamId.boundAt(call, at + 1, true);
        ConsumerGroup group = requireGroup(call, call.read(1, StreamType.INSTANCE));
        ConsumerGroup.GroupConsumer consumer = at + 3 < call.count() ? group.consumers.get(call.text(at + 3)) : null;
        IdTree ids = consumer == null ? group.pending : consumer.pending;
        // The ranks are gone through twice, because the reply begins with their number.
        Supplier<LongStream> ranks = () -> LongStream.range(ids.rankOf(first), ids.rankAfter(last))
                .map(rank -> consumer == null ? rank : group.pending.rankOf(ids.get(rank)))
                .filter(rank ->
                        minIdleMillis == 0 || call.nowMillis() - group.get(rank).atMillis() >= minIdleMillis)
                .limit(consumer == null && at + 3 < call.count() ? 0 : most);
        call.reply.array(ranks.get().count());
        ranks.get().forEach(rank -> {
            Delivery delivery = group.get(rank);
            call.reply.array(4);
            delivery.id().reply(call);
            call.reply.bulk(requireNonNull(group.ownerOf(rank)).name);
            call.reply.integer(Math.max(0, call.nowMillis() - delivery.atMillis()));
            call.reply.integer(delivery.count());
        });
    }

    private static void sumUp(Call call, ConsumerGroup group) {
        call.reply.array(4);
        call.reply.integer(group.pending.size());
        if (group.pending.size() == 0) {
            call.reply.nil();
            call.reply.nil();
            call.reply.nilArray();
            return;
        }
        group.pending.get(0).reply(call);
        group.pending.get(group.pending.size() - 1).reply(call);
        call.reply.value(group.consumers.values().stream()
                .filter(consumer -> consumer.pending.size() > 0)
                .map(consumer -> List.of(consumer.name, Long.toString(consumer.pending.size())))
                .toList());
    }
}
