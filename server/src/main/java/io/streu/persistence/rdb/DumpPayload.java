package io.streu.persistence.rdb;

import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Entry;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One value, as DUMP gives it and RESTORE takes it.
 *
 * <pre>
 * | type | value | RDB version 2 | CRC-64 8 |
 * </pre>
 */
public final class DumpPayload {
    private static final int FOOTER_BYTES = Short.BYTES + Long.BYTES;
    private static final int PART_BYTES = 4 << 10;

    /** About what a member takes in a table, beyond its own bytes. */
    private static final int MEMBER_BYTES = 16;

    private DumpPayload() {}

    /** Gives the reader the payload of a key that exists. */
    public static void dump(Entry entry, Consumer<Bytes> reader) {
        try (MemoryOutput output = new MemoryOutput(PART_BYTES, Integer.MAX_VALUE - PART_BYTES)) {
            output.code(RdbOutput.typeOf(entry));
            output.value(entry);
            output.littleEndian(Rdb.VERSION, Short.BYTES);
            output.littleEndian(
                    Crc64.update(0, output.view().asBuffer(), 0, output.view().length()), Long.BYTES);
            Bytes payload = output.view();
            if (output.hasOverflowed()) {
                throw new OutOfRoomException("the value is too large to dump");
            }
            reader.accept(payload);
        }
    }

    /** Whether its version is one that we read, and its checksum is right. */
    public static boolean hasValidFooter(Bytes payload) {
        int length = payload.length();
        return length >= FOOTER_BYTES
                && Rdb.isKnownVersion(
                        Math.max(1, PackedReader.littleEndian(payload, length - FOOTER_BYTES, Short.BYTES) & 0xffff))
                && PackedReader.littleEndian(payload, length - Long.BYTES, Long.BYTES)
                        == Crc64.update(0, payload.asBuffer(), 0, length - Long.BYTES);
    }

    /** The name of a sealed payload's type, if it is one that Redis has and we lack. */
    public static @Nullable String foreignType(Bytes payload) {
        return UnsupportedTypes.nameOf(payload.at(0));
    }

    /** Checks a sealed payload from end to end, and returns about the memory that its value would take. */
    public static long measure(Bytes payload) throws IOException {
        try (RdbInput input = open(payload);
                Values values = new Values(input)) {
            long[] bytes = {0};
            values.read(
                    input.code(), (name, value) -> bytes[0] += (long) MEMBER_BYTES + name.length() + value.length());
            if (bytes[0] == 0 || input.remaining() > 0) {
                throw input.corrupt("it is not exactly one value");
            }
            return bytes[0];
        }
    }

    /** Gives a key that is absent the value of a payload that has been measured. */
    public static void restore(Bytes payload, Entry entry, long expiresAt) throws IOException {
        try (RdbInput input = open(payload);
                Values values = new Values(input)) {
            values.readInto(entry, input.code(), expiresAt);
        }
    }

    private static RdbInput open(Bytes payload) {
        return new RdbInput(payload.asBuffer().limit(payload.length() - FOOTER_BYTES));
    }
}
