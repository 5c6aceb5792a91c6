package io.streu.type.stream;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.ValueInput;
import io.streu.store.ValueType.Decoder;
import io.streu.type.sequence.Decoders;
import io.streu.type.sequence.Varint;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads a stream in any of Redis's forms. Each has all that the earlier ones have; the numbers say which added a part.
 *
 * <pre>
 * stream    | count | (first id 16, listpack) ... | length | last id | 19: first id, highest deleted id, entries added |
 *           | count | group ... | 26: producers |
 * listpack  | entries | deleted entries | count | name ... | 0 | entry ... |
 * entry     | flags | time and sequence, less the first id's | value ... or count, (name, value) ... | count of its elements |
 * group     | name | last id | 19: entries read | count | (id 16, time 8, deliveries) ... | count | consumer ... | 27: count, id 16 ... |
 * consumer  | name | time seen 8 | 21: time active 8 | count | id 16 ... |
 * </pre>
 */
final class StreamDecoder {
    static final int WITH_COUNTS = 19;

    /** The flags of an entry. */
    static final int SAME_NAMES = 2;

    private static final int DELETED = 1;

    /** The names of a listpack are copied for each entry that shares them, so a few bytes could otherwise stand for terabytes. */
    private static final int MAX_REPEATED_NAME_BYTES = 16 << 20;

    private static final int OLDEST = 15;
    private static final int WITH_ACTIVE_TIMES = 21;
    private static final int WITH_PRODUCERS = 26;
    private static final int WITH_RELEASED_ENTRIES = 27;

    static final Set<Integer> OTHER_CODES = Set.of(OLDEST, WITH_ACTIVE_TIMES, WITH_PRODUCERS, WITH_RELEASED_ENTRIES);

    private final int code;

    /** Null if the stream is only read past. */
    private final @Nullable Draft target;

    private StreamId topId = StreamId.MIN;

    private String groupName = "";
    private String consumerName = "";

    /** The pending entries of the present group that no consumer has claimed yet. */
    private long unowned;

    private StreamDecoder(int code, @Nullable Draft target) {
        this.code = code;
        this.target = target;
    }

    static Decoder of(int code, @Nullable Draft target) {
        StreamDecoder reader = new StreamDecoder(code, target);
        Decoder content = Decoders.inTurn(List.of(
                () -> Decoders.counted(reader::readListpack),
                () -> Decoders.single(reader::readCounts),
                () -> Decoders.countedParts(reader::group)));
        return code >= WITH_PRODUCERS ? Decoders.endingWith(content, StreamDecoder::skipProducers) : content;
    }

    private Decoder group() {
        Supplier<Decoder> consumer = () -> Decoders.inTurn(
                List.of(() -> Decoders.single(this::readConsumer), () -> Decoders.counted(this::readOwned)));
        return Decoders.endingWith(
                Decoders.inTurn(List.of(
                        () -> Decoders.single(this::readGroup),
                        () -> Decoders.counted(this::readPending),
                        () -> Decoders.countedParts(consumer))),
                input -> {
                    if (code >= WITH_RELEASED_ENTRIES) {
                        // Entries that a consumer has given back go to one with no name, from which any other can claim
                        // them.
                        consumerName = "";
                        Decoders.counted(this::readOwned).readAll(input);
                    }
                    require(unowned == 0, input, "a pending entry has no consumer");
                });
    }

    private void readListpack(ValueInput input) throws IOException {
        Bytes key = input.string();
        require(key.length() == IdTree.ID_BYTES, input, "the key of a listpack is no id");
        StreamId first = StreamId.ofRaw(key);
        input.open(ValueInput.Container.LISTPACK);
        long count = Decoders.nextInteger(input) + Decoders.nextInteger(input);
        try (Strings names = new Strings();
                Strings body = new Strings()) {
            names.addElements(Decoders.nextInteger(input), input);
            Decoders.nextInteger(input);
            for (long repeats = 0; count > 0; count--) {
                long flags = Decoders.nextInteger(input);
                StreamId id = new StreamId(
                        first.millis() + Decoders.nextInteger(input), first.sequence() + Decoders.nextInteger(input));
                require(
                        (flags & SAME_NAMES) == 0 || repeats++ * names.bytes <= MAX_REPEATED_NAME_BYTES,
                        input,
                        "a listpack repeats over 16 MB of names");
                readFields((flags & SAME_NAMES) != 0 ? names : null, body, input);
                Decoders.nextInteger(input);
                if ((flags & DELETED) == 0) {
                    require(id.isAfter(topId), input, "its ids do not rise");
                    topId = id;

                    change(stream -> stream.append(id, body.view()));
                }
            }
        }
        require(input.element() == null, input, "a listpack has more entries than it says");
    }

    private static void readFields(@Nullable Strings names, Strings body, ValueInput input) throws IOException {
        body.bytes = 0;
        if (names == null) {
            body.addElements(2 * Decoders.nextInteger(input), input);
            return;
        }
        Bytes name = new Bytes();
        for (long at = names.view().address(), end = at + names.bytes; at < end; ) {
            at = Varint.readBytes(at, name);
            body.add(name, input);
            body.addElements(1, input);
        }
    }

    private void readCounts(ValueInput input) throws IOException {
        // Some old files state more entries than they have, and Redis loads them, so the entries themselves decide.
        long statedLength = input.length();
        StreamId lastId = readId(input);
        require(!topId.isAfter(lastId), input, "its last id is below that of an entry");
        if (code >= WITH_COUNTS) {
            readId(input);
        }
        StreamId maxDeletedId = code >= WITH_COUNTS ? readId(input) : StreamId.MIN;
        long entriesAdded = code >= WITH_COUNTS ? input.length() : statedLength;
        change(stream -> {
            stream.lastId = lastId;
            stream.maxDeletedId = maxDeletedId;
            stream.entriesAdded = entriesAdded;
        });
    }

    private void readGroup(ValueInput input) throws IOException {
        groupName = readName(input);
        StreamId lastId = readId(input);
        long entriesRead = code >= WITH_COUNTS ? input.length() : 0;
        StreamValue loaded = stream();
        require(loaded == null || !loaded.groups.containsKey(groupName), input, "a group comes twice");
        change(stream -> {
            stream.group(groupName).lastId = lastId;
            stream.group(groupName).entriesRead = code >= WITH_COUNTS ? entriesRead : stream.entriesUpTo(lastId);
        });
    }

    private void readPending(ValueInput input) throws IOException {
        Delivery delivery = new Delivery(
                StreamId.ofRaw(input.raw(IdTree.ID_BYTES)), input.littleEndian(Long.BYTES), input.length());
        unowned++;
        change(stream -> stream.group(groupName).load(delivery));
    }

    private void readConsumer(ValueInput input) throws IOException {
        consumerName = readName(input);
        long seenAtMillis = input.littleEndian(Long.BYTES);
        input.raw(code >= WITH_ACTIVE_TIMES ? Long.BYTES : 0);
        change(stream -> stream.group(groupName).consumer(consumerName).seenAtMillis = seenAtMillis);
    }

    private void readOwned(ValueInput input) throws IOException {
        StreamId id = StreamId.ofRaw(input.raw(IdTree.ID_BYTES));
        unowned--;
        StreamValue stream = stream();
        if (stream != null) {
            ConsumerGroup group = stream.group(groupName);
            long rank = group.pending.find(id);
            require(
                    rank >= 0 && group.ownerOf(rank) == null,
                    input,
                    "a consumer has an entry that is not pending for it");
            change(same -> group.assign(consumerName, List.of(group.get(rank))));
        }
    }

    /** Reads past what Redis remembers for XADD's option IDMP, which we lack: two settings, each producer's ids, and two counters. */
    private static void skipProducers(ValueInput input) throws IOException {
        Decoders.Item sent = each -> {
            each.string();
            readId(each);
        };
        readId(input);
        Decoders.counted(producer -> {
                    producer.string();
                    Decoders.counted(sent).readAll(producer);
                })
                .readAll(input);
        readId(input);
    }

    private @Nullable StreamValue stream() {
        return target == null ? null : StreamValue.of(target);
    }

    private void change(Consumer<StreamValue> change) {
        if (target != null) {
            StreamChanges.change(target, change);
            target.endChange();
        }
    }

    private static StreamId readId(ValueInput input) throws IOException {
        return new StreamId(input.length(), input.length());
    }

    private static String readName(ValueInput input) throws IOException {
        Bytes name = input.string();
        require(name.length() <= StreamType.MAX_NAME_BYTES, input, "a group or a consumer has a name of over 64 KB");
        return name.toString();
    }

    private static void require(boolean condition, ValueInput input, String otherwise) throws IOException {
        if (!condition) {
            throw input.corrupt("in a stream, " + otherwise);
        }
    }

    /** Strings, each after its length, as in a body. */
    private static final class Strings implements AutoCloseable {
        private final Buffer buffer = new Buffer(0);
        private int bytes;

        void addElements(long count, ValueInput input) throws IOException {
            for (long left = count; left > 0; left--) {
                add(Decoders.nextElement(input), input);
            }
        }

        void add(Bytes string, ValueInput input) throws IOException {
            require(Varint.bytesOf(string) <= StreamType.MAX_ENTRY_BYTES - bytes, input, "an entry is too large");
            buffer.ensureCapacity(bytes + Varint.bytesOf(string));
            Varint.writeBytes(view().address() + bytes, string);
            bytes += Varint.bytesOf(string);
        }

        Bytes view() {
            Bytes view = new Bytes();
            buffer.view(0, bytes, view);
            return view;
        }

        @Override
        public void close() {
            buffer.close();
        }
    }
}
