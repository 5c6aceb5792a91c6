package io.streu.type.stream;

import static io.streu.command.Flag.READONLY;
import static java.util.Objects.requireNonNull;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.session.Reply;

/** XINFO: the figures of a stream, its groups and their consumers. */
public final class StreamInfoCommands {
    private static final int DEFAULT_COUNT = 10;

    private StreamInfoCommands() {}

    public static void declare(CommandGroup group) {
        Command xinfo = group.addContainer("xinfo", -2, "Describes a stream.");
        xinfo.subcommand("stream", -3, READONLY)
                .takes("key [FULL [COUNT count]]")
                .key(2, "RO access")
                .does(
                        "Returns a stream's figures, or with FULL its first entries and its groups too.",
                        StreamInfoCommands::stream);
        xinfo.subcommand("groups", 3, READONLY)
                .takes("key")
                .key(2, "RO access")
                .does("Describes the groups of a stream.", StreamInfoCommands::groups);
        xinfo.subcommand("consumers", 4, READONLY)
                .takes("key group")
                .key(2, "RO access")
                .tips(Command.VARIES)
                .does("Describes the consumers of a group.", StreamInfoCommands::consumers);
    }

    private static void stream(Call call) {
        StreamValue stream = existingStream(call);
        boolean isFull = call.count() > 3;
        if (isFull && (!call.is(3, "full") || (call.count() > 4 && (call.count() != 6 || !call.is(4, "count"))))) {
            throw CommandException.subcommandSyntax(call);
        }
        long count = call.count() < 6 || call.integer(5) < 0 ? DEFAULT_COUNT : call.integer(5);
        Reply reply = call.reply;
        reply.map(isFull ? 9 : 10);
        reply.field("length", stream.size());
        // There is no radix tree here. Clients expect these two fields, and the chunks are the nearest thing.
        reply.field("radix-tree-keys", stream.entries.tree.chunks());
        reply.field("radix-tree-nodes", stream.entries.tree.chunks());
        reply.field("last-generated-id", stream.lastId.toString());
        reply.field("max-deleted-entry-id", stream.maxDeletedId.toString());
        reply.field("entries-added", stream.entriesAdded);
        reply.field("recorded-first-entry-id", stream.firstId().toString());
        if (isFull) {
            writeFull(call, stream, count == 0 ? Long.MAX_VALUE : count);
        } else {
            reply.field("groups", stream.groups.size());
            writeEdge(call, stream, "first-entry", 0);
            writeEdge(call, stream, "last-entry", stream.size() - 1);
        }
    }

    private static void writeEdge(Call call, StreamValue stream, String name, long rank) {
        call.reply.bulk(name);
        if (stream.size() == 0) {
            call.reply.nil();
        } else {
            StreamCommands.writeEntries(call, stream, rank, rank + 1, false);
        }
    }

    private static void writeFull(Call call, StreamValue stream, long most) {
        Reply reply = call.reply;
        beginList(reply, "entries", Math.min(most, stream.size()));
        StreamCommands.writeEntries(call, stream, 0, Math.min(most, stream.size()), false);
        beginList(reply, "groups", stream.groups.size());
        for (ConsumerGroup group : stream.groups.values()) {
            reply.map(7);
            reply.field("name", group.name);
            writeProgress(reply, stream, group);
            writePending(call, group, group.pending, most);
            beginList(reply, "consumers", group.consumers.size());
            for (ConsumerGroup.GroupConsumer consumer : group.consumers.values()) {
                reply.map(4);
                reply.field("name", consumer.name);
                reply.field("seen-time", consumer.seenAtMillis);
                writePending(call, group, consumer.pending, most);
            }
        }
    }

    /** Writes the pending entries of a group, each with its consumer, or those of one consumer. */
    private static void writePending(Call call, ConsumerGroup group, IdTree ids, long most) {
        boolean isOfGroup = ids.equals(group.pending);
        call.reply.field("pel-count", ids.size());
        beginList(call.reply, "pending", Math.min(most, ids.size()));
        for (long i = 0; i < Math.min(most, ids.size()); i++) {
            Delivery delivery = group.get(isOfGroup ? i : group.pending.rankOf(ids.get(i)));
            call.reply.array(isOfGroup ? 4 : 3);
            delivery.id().reply(call);
            if (isOfGroup) {
                call.reply.bulk(requireNonNull(group.ownerOf(i)).name);
            }
            call.reply.integer(delivery.atMillis());
            call.reply.integer(delivery.count());
        }
    }

    private static void groups(Call call) {
        StreamValue stream = existingStream(call);
        call.reply.array(stream.groups.size());
        for (ConsumerGroup group : stream.groups.values()) {
            call.reply.map(6);
            call.reply.field("name", group.name);
            call.reply.field("consumers", group.consumers.size());
            call.reply.field("pending", group.pending.size());
            writeProgress(call.reply, stream, group);
        }
    }

    private static void writeProgress(Reply reply, StreamValue stream, ConsumerGroup group) {
        reply.field("last-delivered-id", group.lastId.toString());
        reply.bulk("entries-read");
        reply.value(group.entriesRead == ConsumerGroup.UNKNOWN ? null : group.entriesRead);
        reply.bulk("lag");
        reply.value(stream.lagOf(group));
    }

    private static void consumers(Call call) {
        existingStream(call);
        ConsumerGroup group = GroupCommands.requireGroup(call, call.find(2));
        call.reply.array(group.consumers.size());
        for (ConsumerGroup.GroupConsumer consumer : group.consumers.values()) {
            call.reply.map(3);
            call.reply.field("name", consumer.name);
            call.reply.field("pending", consumer.pending.size());
            call.reply.field("idle", Math.max(0, call.nowMillis() - consumer.seenAtMillis));
        }
    }

    private static void beginList(Reply reply, String name, long length) {
        reply.bulk(name);
        reply.array(length);
    }

    private static StreamValue existingStream(Call call) {
        StreamValue stream = StreamCommands.read(call, 2);
        if (stream == null) {
            throw CommandException.because("no such key");
        }
        return stream;
    }
}
