package io.streu.type.stream;

import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.WRITE;
import static java.util.Objects.requireNonNull;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.store.Entry;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One XCLAIM or XAUTOCLAIM, which gives pending entries to another consumer. It decides about all of them first, and then makes its changes. */
public final class ClaimCommands {
    private static final int DEFAULT_COUNT = 100;

    /** XAUTOCLAIM looks at so many pending entries for each that it may claim. */
    private static final int TRIES_PER_CLAIM = 10;

    private static final long MAX_COUNT = Long.MAX_VALUE / IdTree.ID_BYTES;

    private final Call call;
    private final Map<StreamId, Delivery> deliveries = new LinkedHashMap<>();
    private final List<StreamId> claimed = new ArrayList<>();
    private final List<StreamId> deleted = new ArrayList<>();
    private long minIdleMillis;
    private long deliveredAtMillis;
    private long deliveryCount = -1;
    private boolean forces;
    private boolean onlyIds;

    private ClaimCommands(Call call) {
        this.call = call;
        this.deliveredAtMillis = call.nowMillis();
    }

    public static void declare(CommandGroup group) {
        group.add("xclaim", -6, WRITE, FAST)
                .takes(
                        "key group consumer min-idle-time id ... [IDLE milliseconds] [TIME unix-time-milliseconds] [RETRYCOUNT count] [FORCE] [JUSTID] [LASTID id]")
                .key(1, "RW update")
                .tips(Command.VARIES)
                .does(
                        "Gives a consumer those of some pending entries that have been idle for long enough.",
                        call -> new ClaimCommands(call).xclaim());
        group.add("xautoclaim", -6, WRITE, FAST)
                .takes("key group consumer min-idle-time first-id [COUNT count] [JUSTID]")
                .key(1, "RW delete")
                .tips(Command.VARIES)
                .does(
                        "As XCLAIM for the pending entries from an id on, and returns the id from which to go on.",
                        call -> new ClaimCommands(call).xautoclaim());
    }

    private void xclaim() {
        Entry entry = call.read(1, StreamType.INSTANCE);
        ConsumerGroup group = PendingCommands.requireGroup(call, entry);
        minIdleMillis = call.integerFrom(Long.MIN_VALUE, 4, "Invalid min-idle-time argument for XCLAIM");
        List<StreamId> ids = new ArrayList<>();
        for (StreamId id;
                5 + ids.size() < call.count() && (id = StreamId.parse(call.arg(5 + ids.size()), 0)) != null; ) {
            ids.add(id);
        }
        StreamId lastId = readOptions(5 + ids.size());
        ids.forEach(id -> consider(entry, group, id));
        apply(entry);
        if (lastId.isAfter(group.lastId)) {
            StreamChanges.setGroup(entry, call.arg(2), lastId, group.entriesRead);
        }
        PendingCommands.writeByIds(call, streamOf(entry), claimed, onlyIds);
    }

    /** Returns the id that LASTID gives. */
    private StreamId readOptions(int first) {
        StreamId lastId = StreamId.MIN;
        for (int i = first; i < call.count(); i++) {
            String option = call.keyword(i);
            String complaint = "Invalid " + option.toUpperCase(Locale.ROOT) + " option argument for XCLAIM";
            switch (i + 1 < call.count() || option.equals("force") || option.equals("justid") ? option : "") {
                case "force" -> forces = true;
                case "justid" -> onlyIds = true;
                case "idle" -> deliveredAtMillis = call.nowMillis() - call.integerFrom(Long.MIN_VALUE, ++i, complaint);
                case "time" -> deliveredAtMillis = call.integerFrom(Long.MIN_VALUE, ++i, complaint);
                case "retrycount" -> deliveryCount = call.integerFrom(Long.MIN_VALUE, ++i, complaint);
                case "lastid" -> lastId = StreamId.at(call, ++i);
                default -> throw CommandException.because("Unrecognized XCLAIM option '" + call.quote(i) + "'");
            }
        }
        if (deliveredAtMillis < 0 || deliveredAtMillis > call.nowMillis()) {
            deliveredAtMillis = call.nowMillis();
        }
        return lastId;
    }

    private void xautoclaim() {
        Entry entry = call.read(1);
        minIdleMillis = call.integerFrom(Long.MIN_VALUE, 4, "Invalid min-idle-time argument for XAUTOCLAIM");
        StreamId start = StreamId.boundAt(call, 5, false);
        long count = DEFAULT_COUNT;
        for (int i = 6; i < call.count(); i++) {
            if (call.is(i, "count") && i + 1 < call.count()) {
                count = call.arg(++i).toLong(0);
                CommandException.require(count > 0 && count <= MAX_COUNT, "COUNT must be > 0");
            } else if (call.is(i, "justid")) {
                onlyIds = true;
            } else {
                throw CommandException.syntax();
            }
        }
        count = Math.min(count, GroupCommands.maxDeliveries(call, 1, 2));
        ConsumerGroup group = PendingCommands.requireGroup(call, Call.typed(entry, StreamType.INSTANCE));
        long rank = group.pending.rankOf(start);
        for (long end = Math.min(group.pending.size(), rank + count * TRIES_PER_CLAIM);
                rank < end && claimed.size() + deleted.size() < count;
                rank++) {
            consider(entry, group, group.pending.get(rank));
        }
        StreamId next = rank < group.pending.size() ? group.pending.get(rank) : StreamId.MIN;
        apply(entry);
        call.reply.array(3);
        next.reply(call);
        PendingCommands.writeByIds(call, streamOf(entry), claimed, onlyIds);
        PendingCommands.writeByIds(call, streamOf(entry), deleted, true);
    }

    private void consider(Entry entry, ConsumerGroup group, StreamId id) {
        if (streamOf(entry).entries.find(id) < 0) {
            deleted.add(id);
            return;
        }
        long rank = group.pending.find(id);
        Delivery last = deliveries.getOrDefault(id, rank < 0 ? null : group.get(rank));
        if (last == null ? forces : minIdleMillis <= 0 || call.nowMillis() - last.atMillis() >= minIdleMillis) {
            long count = deliveryCount >= 0 ? deliveryCount : (last == null ? 1 : last.count()) + (onlyIds ? 0 : 1);
            deliveries.put(id, new Delivery(id, deliveredAtMillis, count));
            claimed.add(id);
        }
    }

    /** The deliveries come first, because only they can fail. An entry that has been deleted stops being pending. */
    private void apply(Entry entry) {
        if (!deliveries.isEmpty()) {
            GroupCommands.deliver(call, entry, 2, List.copyOf(deliveries.values()));
        }
        deleted.forEach(id -> StreamChanges.acknowledge(entry, call.arg(2), id));
    }

    private static StreamValue streamOf(Entry entry) {
        return requireNonNull(StreamValue.of(entry));
    }
}
