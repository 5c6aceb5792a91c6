package io.streu.type.stream;

import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.Effect;
import io.streu.store.Effect.Kind;
import io.streu.store.Value;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Every change to a stream, each beside the effect that repeats it. Times and ids are in the effects, so a replica needs no clock.
 * While a partition is being copied a stream may be incomplete, so an effect that names something absent does nothing.
 */
final class StreamChanges {
    private static final Kind APPEND = new Kind(36, "APPEND", 2, 1, (value, effect) -> {
        StreamValue stream = StreamValue.of(value);
        require(StreamEntries.isBody(effect.string(0))
                && idOf(effect, 0).isAfter(stream == null ? StreamId.MIN : stream.lastId));
        append(value, idOf(effect, 0), effect.string(0));
    });
    private static final Kind DELETE = new Kind(37, "DELETE", 2, 0, (value, effect) -> delete(value, idOf(effect, 0)));
    private static final Kind TRIM = new Kind(38, "TRIM", 1, 0, (value, effect) -> trim(value, effect.number(0)));
    private static final Kind COUNTS = new Kind(39, "COUNTS", 5, 0, (value, effect) -> {
        StreamValue stream = StreamValue.of(value);
        require(stream == null || !stream.topId().isAfter(idOf(effect, 0)));
        setCounts(value, idOf(effect, 0), idOf(effect, 2), effect.number(4));
    });
    private static final Kind GROUP = new Kind(
            40, "GROUP", 3, 1, (value, effect) -> setGroup(value, effect.string(0), idOf(effect, 0), effect.number(2)));
    private static final Kind NO_GROUP =
            new Kind(41, "NO_GROUP", 0, 1, (value, effect) -> removeGroup(value, effect.string(0)));
    private static final Kind CONSUMER = new Kind(
            42,
            "CONSUMER",
            1,
            2,
            (value, effect) -> deliver(value, effect.string(0), effect.string(1), List.of(), effect.number(0)));
    private static final Kind NO_CONSUMER = new Kind(
            43, "NO_CONSUMER", 0, 2, (value, effect) -> removeConsumer(value, effect.string(0), effect.string(1)));
    private static final Kind DELIVERY = new Kind(
            44,
            "DELIVERY",
            5,
            2,
            (value, effect) -> deliver(
                    value,
                    effect.string(0),
                    effect.string(1),
                    List.of(new Delivery(idOf(effect, 0), effect.number(2), effect.number(3))),
                    effect.number(4)));
    private static final Kind ACKNOWLEDGEMENT = new Kind(
            45, "ACKNOWLEDGEMENT", 2, 1, (value, effect) -> acknowledge(value, effect.string(0), idOf(effect, 0)));

    static final List<Kind> EFFECTS =
            List.of(APPEND, DELETE, TRIM, COUNTS, GROUP, NO_GROUP, CONSUMER, NO_CONSUMER, DELIVERY, ACKNOWLEDGEMENT);

    private StreamChanges() {}

    /** The group of a stream, or null if either is absent. */
    static @Nullable ConsumerGroup groupOf(Value value, Bytes name) {
        StreamValue stream = StreamValue.of(value);
        return stream == null || name.length() > StreamType.MAX_NAME_BYTES ? null : stream.groups.get(name.toString());
    }

    /** The id must be higher than the stream's last. An absent value becomes a stream. */
    static void append(Value value, StreamId id, Bytes body) {
        change(value, stream -> stream.append(id, body));
        finish(value, effect(value, APPEND, id).with(body));
    }

    /** Answers whether the entry was there. */
    static boolean delete(Value value, StreamId id) {
        StreamValue stream = StreamValue.of(value);
        if (stream == null || stream.entries.find(id) < 0) {
            return false;
        }
        value.beginChange();
        stream.entries.remove(id);
        stream.maxDeletedId = id.isAfter(stream.maxDeletedId) ? id : stream.maxDeletedId;
        finish(value, effect(value, DELETE, id));
        return true;
    }

    /** Removes so many of the oldest entries. */
    static void trim(Value value, long count) {
        StreamValue stream = StreamValue.of(value);
        if (stream != null && count > 0) {
            value.beginChange();
            stream.entries.tree.remove(0, Math.min(count, stream.size()));
            stream.trimmed += count;
            finish(value, value.effect(TRIM).with(count));
        }
    }

    static void setCounts(Value value, StreamId lastId, StreamId maxDeletedId, long entriesAdded) {
        change(value, stream -> {
            stream.lastId = lastId;
            stream.maxDeletedId = maxDeletedId;
            stream.entriesAdded = entriesAdded;
        });
        finish(
                value,
                effect(value, COUNTS, lastId)
                        .with(maxDeletedId.millis())
                        .with(maxDeletedId.sequence())
                        .with(entriesAdded));
    }

    /** Moves a group, which is made if need be, and so is the stream. */
    static void setGroup(Value value, Bytes name, StreamId lastId, long entriesRead) {
        change(value, stream -> {
            ConsumerGroup group = stream.group(textOf(name));
            group.lastId = lastId;
            group.entriesRead = entriesRead;
        });
        finish(value, effect(value, GROUP, lastId).with(entriesRead).with(name));
    }

    /** Answers whether the group was there. */
    static boolean removeGroup(Value value, Bytes name) {
        ConsumerGroup group = groupOf(value, name);
        if (group != null) {
            change(value, stream -> stream.groups.remove(group.name));
            group.destroy();
            finish(value, value.effect(NO_GROUP).with(name));
        }
        return group != null;
    }

    /** Makes entries pending for a consumer, all or none, and notes that it was seen. Answers whether the consumer is new. */
    static boolean deliver(
            Value value, Bytes groupName, Bytes consumerName, List<Delivery> deliveries, long nowMillis) {
        ConsumerGroup group = groupOf(value, groupName);
        if (group == null) {
            return false;
        }
        String name = textOf(consumerName);
        boolean isNew = !group.consumers.containsKey(name);
        value.beginChange();
        group.assign(name, deliveries);
        group.consumer(name).seenAtMillis = nowMillis;
        // A consumer that finds nothing to read is not worth a message to the replicas.
        if (isNew && deliveries.isEmpty()) {
            value.emit(value.effect(CONSUMER).with(nowMillis).with(groupName).with(consumerName));
        }
        for (Delivery delivery : deliveries) {
            value.emit(effect(value, DELIVERY, delivery.id())
                    .with(delivery.atMillis())
                    .with(delivery.count())
                    .with(nowMillis)
                    .with(groupName)
                    .with(consumerName));
        }
        value.endChange();
        return isNew;
    }

    /** Removes a consumer, and returns how many entries were pending for it, or -1 if it is absent. */
    static long removeConsumer(Value value, Bytes groupName, Bytes consumerName) {
        ConsumerGroup group = groupOf(value, groupName);
        ConsumerGroup.GroupConsumer consumer = group == null ? null : group.consumers.get(textOf(consumerName));
        if (group == null || consumer == null) {
            return -1;
        }
        long pending = consumer.pending.size();
        value.beginChange();
        group.remove(consumer);
        finish(value, value.effect(NO_CONSUMER).with(groupName).with(consumerName));
        return pending;
    }

    /** Answers whether the entry was pending. */
    static boolean acknowledge(Value value, Bytes groupName, StreamId id) {
        ConsumerGroup group = groupOf(value, groupName);
        if (group == null) {
            return false;
        }
        value.beginChange();
        boolean wasPending = group.acknowledge(id);
        if (wasPending) {
            finish(value, effect(value, ACKNOWLEDGEMENT, id).with(groupName));
        }
        return wasPending;
    }

    /** Begins and makes a change, to a new stream if the value is absent. */
    static void change(Value value, Consumer<StreamValue> change) {
        value.beginChange();
        if (value.structure() instanceof StreamValue stream) {
            change.accept(stream);
            return;
        }
        try (Draft draft = value.newDraft()) {
            StreamValue stream = new StreamValue(draft.arena(), draft.arena().allocator);
            draft.hold(stream);
            change.accept(stream);
            value.adopt(draft);
        }
    }

    private static void finish(Value value, Effect effect) {
        value.emit(effect);
        value.endChange();
    }

    private static Effect effect(Value value, Kind kind, StreamId id) {
        return value.effect(kind).with(id.millis()).with(id.sequence());
    }

    private static StreamId idOf(Effect effect, int index) {
        return new StreamId(effect.number(index), effect.number(index + 1));
    }

    private static String textOf(Bytes name) {
        require(name.length() <= StreamType.MAX_NAME_BYTES);
        return name.toString();
    }

    private static void require(boolean isValid) {
        if (!isValid) {
            throw new IllegalArgumentException("no command makes this change to a stream");
        }
    }
}
