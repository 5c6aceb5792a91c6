package io.streu.type.stream;

import static io.streu.command.Flag.BLOCKING;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;
import static java.util.Objects.requireNonNull;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyRange;
import io.streu.command.args.Blocking;
import io.streu.command.args.IndexRange;
import io.streu.memory.OutOfRoomException;
import io.streu.session.Waiter;
import io.streu.store.Entry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One XREAD or XREADGROUP: what it asks for, and how it is answered, at once or after a wait. */
public final class ReadCommands implements Waiter.Demand {
    /** A client that has waited gets at most so many entries, unless it has named a count. */
    private static final int COUNT_AFTER_WAITING = 1000;

    private static final KeyRange.Keyword STREAMS =
            new KeyRange.Keyword("streams", Map.of("group", 2, "count", 1, "block", 1));
    private static final String SYNTAX = "[COUNT count] [BLOCK milliseconds] ";

    private final boolean isForGroup;
    private long timeoutMillis = Blocking.NO_WAIT;
    private long count;
    private boolean needsNoAck;
    private int groupIndex;
    private String groupName = "";
    private int firstKey;

    /** How many more entries the group may hand out in this answer, from all streams together. */
    private long allowance;

    /** For each stream, the id after which to read, or null for the entries that the group has not been given. */
    private @Nullable StreamId[] after = {};

    /** The answer from one stream: the key's index, and what writes its entries. */
    private record Answer(int index, Runnable writer) {}

    private ReadCommands(boolean isForGroup) {
        this.isForGroup = isForGroup;
    }

    public static void declare(CommandGroup group) {
        group.add("xread", -4, READONLY, BLOCKING)
                .takes(SYNTAX + "STREAMS (key ... id ...)")
                .keysAfter(STREAMS, 1, KeyRange.HALF, "RO access")
                .does(
                        "Returns the entries after an id from each stream, and may wait for some.",
                        call -> run(call, false));
        group.add("xreadgroup", -7, WRITE, BLOCKING)
                .takes("GROUP (group consumer) " + SYNTAX + "[NOACK] STREAMS (key ... id ...)")
                .keysAfter(STREAMS, 1, KeyRange.HALF, "RO access")
                .does(
                        "Gives a consumer new entries, or its pending ones again, and may wait for some.",
                        call -> run(call, true));
    }

    /** A group that is gone meets the demand too, since its consumers must be told. */
    @Override
    public boolean isMetBy(int index, Entry entry) {
        StreamValue stream = StreamValue.of(entry);
        ConsumerGroup group = stream == null || !isForGroup ? null : stream.groups.get(groupName);
        if (stream == null || (isForGroup && group == null)) {
            return isForGroup;
        }
        return stream.topId().isAfter(group == null ? requireNonNull(after[index]) : group.lastId);
    }

    @Override
    public boolean needsKey() {
        return !isForGroup;
    }

    private static void run(Call call, boolean isForGroup) {
        // The read that began the wait knows what $ stood for then.
        if (call.session().job instanceof Waiter waiter && waiter.demand instanceof ReadCommands earlier) {
            earlier.answerAfterWaiting(call, Blocking.resume(call, earlier.firstKey));
            return;
        }
        ReadCommands read = new ReadCommands(isForGroup);
        read.parseOptions(call);
        read.allowance = isForGroup ? GroupCommands.maxDeliveries(call, read.firstKey, read.groupIndex) : 1;
        Arrays.setAll(read.after, index -> read.parseId(call, index));
        List<Answer> answers = read.answerEach(call);
        if (answers.isEmpty()) {
            read.answerAfterWaiting(
                    call,
                    Blocking.await(call, read.firstKey, read.firstKey + read.after.length, read.timeoutMillis, read));
        } else {
            read.write(call, answers);
        }
    }

    private void parseOptions(Call call) {
        for (int i = 1; i < call.count() && firstKey == 0; i++) {
            int rest = call.count() - i - 1;
            if (call.is(i, "block") && rest > 0) {
                timeoutMillis = Blocking.timeoutInMillis(call, ++i);
            } else if (call.is(i, "count") && rest > 0) {
                count = Math.max(0, call.integer(++i));
            } else if (call.is(i, "streams") && rest > 0) {
                CommandException.require(
                        rest % 2 == 0,
                        "Unbalanced XREAD list of streams: for each stream key an ID or '$' must be specified.");
                firstKey = i + 1;
                after = new StreamId[rest / 2];
            } else if (call.is(i, "group") && rest > 1) {
                CommandException.require(
                        isForGroup, "The GROUP option is only supported by XREADGROUP. You called XREAD instead.");
                groupIndex = i + 1;
                groupName = call.text(groupIndex);
                call.text(groupIndex + 1);
                i += 2;
            } else if (call.is(i, "noack")) {
                CommandException.require(
                        isForGroup, "The NOACK option is only supported by XREADGROUP. You called XREAD instead.");
                needsNoAck = true;
            } else {
                break;
            }
        }
        if (firstKey == 0) {
            throw CommandException.syntax();
        }
        CommandException.require(!isForGroup || groupIndex > 0, "Missing GROUP option for XREADGROUP");
    }

    private @Nullable StreamId parseId(Call call, int index) {
        StreamValue stream = StreamCommands.read(call, firstKey + index);
        int argument = firstKey + after.length + index;
        if (isForGroup && (stream == null || !stream.groups.containsKey(groupName))) {
            throw GroupCommands.noGroup(call, firstKey + index, groupIndex, " in XREADGROUP with GROUP option");
        }
        if (call.is(argument, "$")) {
            CommandException.require(
                    !isForGroup,
                    "The $ ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer by"
                            + " specifying a proper ID, or use the > ID to get new messages. The $ ID would just return an empty result set.");
            return stream == null ? StreamId.MIN : stream.lastId;
        }
        if (call.is(argument, ">")) {
            CommandException.require(
                    isForGroup,
                    "The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option.");
            return null;
        }
        StreamId id = StreamId.at(call, argument);
        return isForGroup && id.equals(StreamId.MAX) ? null : id;
    }

    private List<Answer> answerEach(Call call) {
        List<Answer> answers = new ArrayList<>(1);
        for (int index = 0; index < after.length; index++) {
            Entry entry = call.read(firstKey + index);
            boolean mustQueue =
                    isForGroup && Blocking.mayWait(call, timeoutMillis) && Blocking.isOwedToOthers(call, entry);
            try {
                if (allowance > 0 && ((isForGroup && after[index] != null) || (!mustQueue && isMetBy(index, entry)))) {
                    answers.add(answer(call, index, entry, count == 0 ? Long.MAX_VALUE : count));
                }
            } catch (OutOfRoomException e) {
                // What the earlier streams have handed out must reach the consumer.
                if (answers.isEmpty()) {
                    throw e;
                }
            }
        }
        return answers;
    }

    private void answerAfterWaiting(Call call, int key) {
        if (key == Blocking.NOTHING) {
            call.reply.nilArray();
            return;
        }
        Entry entry = call.find(key).touch();
        if (StreamValue.of(entry) == null) {
            throw new CommandException("UNBLOCKED the stream key no longer exists");
        }
        if (isForGroup && StreamChanges.groupOf(entry, call.arg(groupIndex)) == null) {
            throw new CommandException("NOGROUP the consumer group this client was blocked on no longer exists");
        }
        write(call, List.of(answer(call, key - firstKey, entry, count == 0 ? COUNT_AFTER_WAITING : count)));
    }

    private Answer answer(Call call, int index, Entry entry, long most) {
        StreamValue stream = requireNonNull(StreamValue.of(entry));
        ConsumerGroup group = isForGroup ? stream.groups.get(groupName) : null;
        StreamId start = after[index];
        if (group != null && start != null) {
            return answerFromHistory(call, index, entry, group, start, most);
        }
        long from = group == null ? stream.entries.rankAfter(requireNonNull(start)) : stream.nextRankFor(group);
        long to = from + Math.min(group == null ? most : Math.min(most, allowance), stream.size() - from);
        if (group != null) {
            handOut(call, entry, stream, group, new IndexRange(from, to));
            allowance -= to - from;
        }
        return new Answer(index, () -> {
            call.reply.array(to - from);
            StreamCommands.writeEntries(call, streamAt(call, index), from, to, false);
        });
    }

    private void handOut(Call call, Entry entry, StreamValue stream, ConsumerGroup group, IndexRange ranks) {
        List<Delivery> deliveries = new ArrayList<>();
        stream.entries.forEach(
                ranks.from(), ranks.to(), false, each -> deliveries.add(new Delivery(each.id(), call.nowMillis(), 1)));
        long entriesRead = group.entriesRead;
        for (Delivery delivery : deliveries) {
            entriesRead = stream.entriesReadAfter(delivery.id(), entriesRead);
        }
        GroupCommands.deliver(call, entry, groupIndex, needsNoAck ? List.of() : deliveries);
        StreamChanges.setGroup(entry, call.arg(groupIndex), deliveries.getLast().id(), entriesRead);
        group.likelyRank = ranks.to() - 1;
    }

    private Answer answerFromHistory(
            Call call, int index, Entry entry, ConsumerGroup group, StreamId start, long most) {
        ConsumerGroup.GroupConsumer consumer = group.consumers.get(call.text(groupIndex + 1));
        StreamEntries entries = requireNonNull(StreamValue.of(entry)).entries;
        List<StreamId> ids = consumer == null
                ? List.of()
                : LongStream.range(consumer.pending.rankAfter(start), consumer.pending.size())
                        .limit(Math.min(most, allowance))
                        .mapToObj(consumer.pending::get)
                        .toList();
        GroupCommands.deliver(
                call,
                entry,
                groupIndex,
                ids.stream()
                        .filter(id -> entries.find(id) >= 0)
                        .map(id -> new Delivery(
                                id,
                                call.nowMillis(),
                                group.get(group.pending.rankOf(id)).count() + 1))
                        .toList());
        allowance -= ids.size();
        return new Answer(index, () -> PendingCommands.writeByIds(call, streamAt(call, index), ids, false));
    }

    /** A change may have replaced the stream by a large copy, so it is looked up again. */
    private StreamValue streamAt(Call call, int index) {
        return requireNonNull(StreamValue.of(call.find(firstKey + index)));
    }

    private void write(Call call, List<Answer> answers) {
        if (call.reply.isResp3()) {
            call.reply.map(answers.size());
        } else {
            call.reply.array(answers.size());
        }
        for (Answer answer : answers) {
            if (!call.reply.isResp3()) {
                call.reply.array(2);
            }
            call.reply.bulk(call.arg(firstKey + answer.index()));
            answer.writer().run();
        }
    }
}
