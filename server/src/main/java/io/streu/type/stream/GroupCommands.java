package io.streu.type.stream;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.WRITE;
import static java.util.Objects.requireNonNull;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.session.Event;
import io.streu.store.Entry;
import java.util.List;
import java.util.Map;

/** XGROUP: making, moving and removing groups and consumers. */
public final class GroupCommands {
    private static final Event CREATE = new Event('t', "xgroup-create");
    private static final Event SETID = new Event('t', "xgroup-setid");
    private static final Event DESTROY = new Event('t', "xgroup-destroy");
    private static final Event CREATECONSUMER = new Event('t', "xgroup-createconsumer");
    private static final Event DELCONSUMER = new Event('t', "xgroup-delconsumer");

    /** A delivery's effect repeats the key and two names, and the effects of one command must fit a replica's frame. */
    private static final long MAX_EFFECT_BYTES = 128 << 20;

    private static final int EFFECT_OVERHEAD_BYTES = 64;

    /** Consumers are needed to drain a full server, so the limit on memory does not refuse a group's first ones, if their names are short. */
    private static final int FREE_CONSUMERS = 1024;

    private static final int FREE_NAME_BYTES = 256;

    private GroupCommands() {}

    public static void declare(CommandGroup group) {
        Command xgroup = group.addContainer("xgroup", -2, "Manages the consumer groups of a stream.");
        xgroup.subcommand("create", -5, WRITE, DENYOOM)
                .takes("key group <id|$> [MKSTREAM] [ENTRIESREAD count]")
                .key(2, "RW insert")
                .does("Makes a group that will read the entries after an id.", call -> place(call, true));
        xgroup.subcommand("setid", -5, WRITE)
                .takes("key group <id|$> [ENTRIESREAD count]")
                .key(2, "RW update")
                .does("Moves a group to another id.", call -> place(call, false));
        xgroup.subcommand("destroy", 4, WRITE)
                .takes("key group")
                .key(2, "RW delete")
                .does("Removes a group with its consumers and pending entries.", GroupCommands::destroy);
        xgroup.subcommand("createconsumer", 5, WRITE, DENYOOM)
                .takes("key group consumer")
                .key(2, "RW insert")
                .does("Adds a consumer to a group.", call -> {
                    Entry entry = existingStream(call);
                    boolean isNew = !requireGroup(call, entry).consumers.containsKey(call.text(4));
                    if (isNew) {
                        deliver(call, entry, 3, List.of());
                    }
                    call.reply.bool(isNew);
                });
        xgroup.subcommand("delconsumer", 5, WRITE)
                .takes("key group consumer")
                .key(2, "RW delete")
                .does(
                        "Removes a consumer, and returns how many entries were pending for it.",
                        GroupCommands::delconsumer);
    }

    /** Makes entries pending for a consumer, which is made if need be. Its name follows the group's at an index. */
    static void deliver(Call call, Entry entry, int groupIndex, List<Delivery> deliveries) {
        String name = call.text(groupIndex + 1);
        Map<String, ?> consumers = requireNonNull(StreamChanges.groupOf(entry, call.arg(groupIndex))).consumers;
        if ((consumers.size() >= FREE_CONSUMERS || name.length() > FREE_NAME_BYTES) && !consumers.containsKey(name)) {
            call.requireRoom(entry.keyspace(), name.length());
        }
        if (StreamChanges.deliver(
                entry, call.arg(groupIndex), call.arg(groupIndex + 1), deliveries, call.nowMillis())) {
            call.notifyEvent(CREATECONSUMER, entry);
        }
    }

    /** The most entries that one command may hand out. */
    static long maxDeliveries(Call call, int keyIndex, int groupIndex) {
        long effectBytes = (long) EFFECT_OVERHEAD_BYTES
                + call.arg(keyIndex).length()
                + call.arg(groupIndex).length()
                + call.arg(groupIndex + 1).length();
        return Math.clamp(MAX_EFFECT_BYTES / effectBytes, 1, call.server.limits.maxArguments());
    }

    static CommandException noGroup(Call call, int keyIndex, int groupIndex, String suffix) {
        return new CommandException("NOGROUP No such key '" + call.quote(keyIndex) + "' or consumer group '"
                + call.quote(groupIndex) + "'" + suffix);
    }

    /** The group that a subcommand names after its key. */
    static ConsumerGroup requireGroup(Call call, Entry entry) {
        ConsumerGroup group = StreamChanges.groupOf(entry, call.arg(3));
        if (group == null) {
            throw new CommandException(
                    "NOGROUP No such consumer group '" + call.quote(3) + "' for key name '" + call.quote(2) + "'");
        }
        return group;
    }

    private static void place(Call call, boolean creates) {
        boolean makesStream = false;
        long entriesRead = ConsumerGroup.UNKNOWN;
        for (int i = 5; i < call.count(); i++) {
            if (creates && call.is(i, "mkstream")) {
                makesStream = true;
            } else if (call.is(i, "entriesread") && i + 1 < call.count()) {
                entriesRead = call.integer(++i);
                CommandException.require(
                        entriesRead >= ConsumerGroup.UNKNOWN, "value for ENTRIESREAD must be positive or -1");
            } else {
                throw CommandException.subcommandSyntax(call);
            }
        }
        Entry entry = makesStream ? call.write(2, StreamType.INSTANCE) : existingStream(call);
        if (!creates) {
            requireGroup(call, entry);
        }
        StreamValue stream = StreamValue.of(entry);
        StreamId id = call.is(4, "$")
                ? (stream == null ? StreamId.MIN : stream.lastId)
                : creates ? StreamId.at(call, 4) : StreamId.orEndAt(call, 4, 0);
        if (creates && (stream == null ? Map.of() : stream.groups).containsKey(call.text(3))) {
            throw new CommandException("BUSYGROUP Consumer Group name already exists");
        }
        StreamChanges.setGroup(entry, call.arg(3), id, entriesRead);
        call.notifyEvent(creates ? CREATE : SETID, entry);
        call.reply.ok();
    }

    private static void destroy(Call call) {
        Entry entry = existingStream(call);
        boolean existed = StreamChanges.removeGroup(entry, call.arg(3));
        if (existed) {
            call.notifyEvent(DESTROY, entry);
        }
        call.reply.bool(existed);
    }

    private static void delconsumer(Call call) {
        Entry entry = existingStream(call);
        long pending = 0;
        if (requireGroup(call, entry).consumers.containsKey(call.text(4))) {
            pending = StreamChanges.removeConsumer(entry, call.arg(3), call.arg(4));
            call.notifyEvent(DELCONSUMER, entry);
        }
        call.reply.integer(pending);
    }

    private static Entry existingStream(Call call) {
        Entry entry = call.write(2, StreamType.INSTANCE);
        CommandException.require(
                entry.exists(),
                "The XGROUP subcommand requires the key to exist."
                        + " Note that for CREATE you may want to use the MKSTREAM option to create an empty stream automatically.");
        return entry;
    }
}
