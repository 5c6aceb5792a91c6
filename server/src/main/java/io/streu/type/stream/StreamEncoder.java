package io.streu.type.stream;

import io.streu.store.Structure;
import io.streu.store.ValueOutput;
import io.streu.type.sequence.Chunk;
import io.streu.type.sequence.FrozenChunks;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;

/** Writes a stream as it was at one moment, in the form of Redis 7.0 that {@link StreamDecoder} describes. Each chunk becomes a listpack. */
final class StreamEncoder implements Structure.Encoder {
    private static final int PARTS_PER_SLICE = 8;

    private final ValueOutput output;
    private final StreamEntries entries;

    /** What is still to be written. The small parts hold copies of their figures, and the large ones read frozen trees. */
    private final Queue<Structure.Encoder> parts = new ArrayDeque<>();

    StreamEncoder(StreamValue stream, ValueOutput output) {
        this.output = output;
        this.entries = stream.entries;
        output.length(entries.tree.chunks());
        FrozenChunks chunks = entries.tree.freeze();
        parts.add(() -> chunks.writeSlice(output, this::writeListpack));
        StreamId first = stream.firstId();
        addNumbers(
                stream.size(),
                stream.lastId.millis(),
                stream.lastId.sequence(),
                first.millis(),
                first.sequence(),
                stream.maxDeletedId.millis(),
                stream.maxDeletedId.sequence(),
                stream.entriesAdded,
                stream.groups.size());
        stream.groups.values().forEach(this::addGroup);
    }

    @Override
    public boolean next() {
        for (int i = 0;
                i < PARTS_PER_SLICE && !parts.isEmpty() && !parts.element().next();
                i++) {
            parts.remove();
        }
        return !parts.isEmpty();
    }

    private void addGroup(ConsumerGroup group) {
        StreamId lastId = group.lastId;
        long entriesRead = group.entriesRead;
        add(() -> {
            output.string(group.name);
            LongStream.of(lastId.millis(), lastId.sequence(), entriesRead).forEach(output::length);
        });
        addRecords(group.pending, address -> {
            Delivery delivery = group.deliveryAt(address);
            delivery.id().writeRaw(output);
            output.littleEndian(delivery.atMillis(), Long.BYTES);
            output.length(delivery.count());
        });
        addNumbers(group.consumers.size());
        for (ConsumerGroup.GroupConsumer consumer : group.consumers.values()) {
            long seenAtMillis = consumer.seenAtMillis;
            add(() -> {
                output.string(consumer.name);
                output.littleEndian(seenAtMillis, Long.BYTES);
            });
            addRecords(
                    consumer.pending, address -> consumer.pending.idAt(address).writeRaw(output));
        }
    }

    private void addRecords(IdTree records, LongConsumer writer) {
        addNumbers(records.size());
        FrozenChunks chunks = records.tree.freeze();
        parts.add(() -> chunks.writeSlice(
                output,
                chunk -> chunk.forEach(0, chunk.size(), false, (address, length) -> {
                    writer.accept(address);
                    return true;
                })));
    }

    private void addNumbers(long... numbers) {
        add(() -> LongStream.of(numbers).forEach(output::length));
    }

    private void add(Runnable part) {
        parts.add(() -> {
            part.run();
            return false;
        });
    }

    private void writeListpack(Chunk chunk) {
        StreamEntries.Cursor first = entries.new Cursor();
        StreamEntries.Cursor each = entries.new Cursor();
        chunk.forEach(
                0, 1, false, (address, length) -> first.pointAt(address, length).next());
        output.length(IdTree.ID_BYTES);
        first.id().writeRaw(output);
        ListpackWriter.write(output, listpack -> {
            listpack.add(chunk.size());
            listpack.add(0);
            listpack.add(first.count());
            while (first.next()) {
                listpack.add(first.name);
            }
            listpack.add(0);
            chunk.forEach(0, chunk.size(), false, (address, length) -> {
                writeEntry(listpack, first, each.pointAt(address, length));
                return true;
            });
        });
    }

    private static void writeEntry(ListpackWriter listpack, StreamEntries.Cursor first, StreamEntries.Cursor entry) {
        int fields = entry.count();
        boolean hasSameNames = fields == first.count();
        while (hasSameNames && entry.next() && first.next()) {
            hasSameNames = entry.name.contentEquals(first.name);
        }
        listpack.add(hasSameNames ? StreamDecoder.SAME_NAMES : 0);
        listpack.add(entry.id().millis() - first.id().millis());
        listpack.add(entry.id().sequence() - first.id().sequence());
        if (!hasSameNames) {
            listpack.add(fields);
        }
        for (entry.rewind(); entry.next(); ) {
            if (!hasSameNames) {
                listpack.add(entry.name);
            }
            if (entry.value.isNumber()) {
                listpack.add(entry.value.number());
            } else {
                listpack.add(entry.value.text());
            }
        }
        listpack.add(hasSameNames ? fields + 3L : 2L * fields + 4);
    }
}
