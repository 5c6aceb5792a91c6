package io.streu.type.hash;

import io.streu.memory.Bytes;
import io.streu.store.Entry;
import io.streu.store.ValueInput;
import io.streu.store.ValueInput.Container;
import io.streu.store.ValueOutput;
import io.streu.store.ValueType.Decoder;
import io.streu.type.collection.CollectionType.Sink;
import io.streu.type.sequence.Decoders;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/**
 * The forms of a hash in RDB.
 *
 * <pre>
 * plain               | count | (field, value) ... |
 * expiring            | earliest expiry 8 | count | (expiry - earliest + 1 or else 0, field, value) ... |
 * expiring, listpack  | earliest expiry 8 | listpack of (field, value, expiry or 0) ... |
 * Valkey's            | count | (field, value, expiry or -1 in 8 bytes) ... |
 * </pre>
 *
 * <p>The previews of Redis 7.4 wrote the expiring forms with no earliest expiry. Valkey took the number of the first of those for its own.
 */
final class HashRdb {
    static final int PLAIN = 4;
    static final int EXPIRING = 24;

    private static final int ZIPMAP = 9;
    private static final int ZIPLIST = 13;
    private static final int LISTPACK = 16;
    private static final int PREVIEW_OR_VALKEY = 22;
    private static final int PREVIEW_LISTPACK = 23;
    private static final int EXPIRING_LISTPACK = 25;

    static final Set<Integer> OTHER_CODES =
            Set.of(ZIPMAP, ZIPLIST, LISTPACK, PREVIEW_OR_VALKEY, PREVIEW_LISTPACK, EXPIRING, EXPIRING_LISTPACK);

    private HashRdb() {}

    static Sink beginEncoding(ValueOutput output, long size, long earliest) {
        if (earliest != Entry.NEVER) {
            output.littleEndian(earliest, Long.BYTES);
        }
        output.length(size);
        return (field, value, expiresAt) -> {
            if (earliest != Entry.NEVER) {
                output.length(expiresAt == Entry.NEVER ? 0 : expiresAt - earliest + 1);
            }
            output.string(field);
            output.string(value);
        };
    }

    static Decoder decoder(int code, Sink sink) {
        long[] earliest = {1};
        Supplier<Decoder> header = () -> Decoders.single(input -> earliest[0] = input.littleEndian(Long.BYTES));
        return switch (code) {
            case PLAIN -> Decoders.counted(input -> sink.accept(input.keep(input.name()), input.string(), Entry.NEVER));
            case ZIPMAP -> pairs(Container.ZIPMAP, sink);
            case ZIPLIST -> pairs(Container.ZIPLIST, sink);
            case LISTPACK -> pairs(Container.LISTPACK, sink);
            case PREVIEW_LISTPACK -> triples(sink);
            case EXPIRING_LISTPACK -> Decoders.inTurn(List.of(header, () -> triples(sink)));
            case EXPIRING ->
                Decoders.inTurn(List.of(
                        header, () -> Decoders.counted(input -> readExpiring(input, earliest[0], sink))));
            default ->
                Decoders.counted(input -> {
                    if (input.isFromValkey()) {
                        readValkeys(input, sink);
                    } else {
                        readExpiring(input, 1, sink);
                    }
                });
        };
    }

    private static Decoder pairs(Container container, Sink sink) {
        return Decoders.packed(
                container, (field, input) -> sink.accept(input.keep(field), Decoders.nextElement(input), Entry.NEVER));
    }

    private static Decoder triples(Sink sink) {
        return Decoders.packed(
                Container.LISTPACK,
                (field, input) -> sink.accept(
                        input.keep(field),
                        copy(Decoders.nextElement(input), input),
                        checked(Decoders.nextInteger(input), input)));
    }

    private static void readExpiring(ValueInput input, long earliest, Sink sink) throws IOException {
        long offset = input.length();
        long expiresAt = offset == 0 ? Entry.NEVER : Math.max(1, checked(earliest + offset - 1, input));
        sink.accept(input.keep(input.name()), input.string(), expiresAt);
    }

    private static void readValkeys(ValueInput input, Sink sink) throws IOException {
        Bytes field = input.keep(input.name());
        Bytes value = copy(input.string(), input);
        long expiresAt = input.littleEndian(Long.BYTES);
        sink.accept(field, value, expiresAt == -1 ? Entry.NEVER : Math.clamp(expiresAt, 1, HashType.LATEST_EXPIRY));
    }

    private static Bytes copy(Bytes bytes, ValueInput input) {
        Bytes copy = input.scratch(bytes.length());
        copy.write(0, bytes);
        return copy;
    }

    private static long checked(long expiresAt, ValueInput input) throws IOException {
        if (expiresAt < 0 || expiresAt > HashType.LATEST_EXPIRY) {
            throw input.corrupt("a field's expiry is out of range");
        }
        return expiresAt;
    }
}
