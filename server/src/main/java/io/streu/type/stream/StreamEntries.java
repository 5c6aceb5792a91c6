package io.streu.type.stream;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.memory.Account;
import io.streu.memory.Bytes;
import io.streu.memory.Memory;
import io.streu.type.sequence.Element;
import io.streu.type.sequence.Varint;
import java.util.function.Consumer;

/**
 * The entries of a stream.
 *
 * <pre>
 * entry  | time since the stream's first | sequence number | field ... |
 * field  | number of its name 1 | length | value |   or   | 0xff | length | name | length | value |
 * </pre>
 *
 * <p>The other numbers are {@link Varint}s, and a value is an {@link Element}. A new entry's fields come in as a <em>body</em>:
 * names and values in turn, each after its length.
 */
final class StreamEntries extends IdTree {
    private static final int CHUNK_BYTES = 4096;

    final FieldNames names;
    private boolean hasBase;
    private long baseMillis;

    StreamEntries(Account account) {
        super(account, CHUNK_BYTES);
        names = new FieldNames(account);
    }

    /** Makes a body of the call's arguments from an index on, in its scratch. */
    static Bytes bodyOf(Call call, int first) {
        long length = 0;
        for (int i = first; i < call.count(); i++) {
            length += Varint.bytesOf(call.arg(i));
        }
        CommandException.require(length <= StreamType.MAX_ENTRY_BYTES, "Elements are too large to be stored");
        Bytes body = call.scratch((int) length);
        long at = body.address();
        for (int i = first; i < call.count(); i++) {
            at = Varint.writeBytes(at, call.arg(i));
        }
        return body;
    }

    /** Whether bytes from elsewhere are a body. */
    static boolean isBody(Bytes bytes) {
        long at = 0;
        int strings = 0;
        for (; at < bytes.length(); strings++) {
            int end = (int) at;
            while (end < bytes.length() && bytes.at(end) > Byte.MAX_VALUE) {
                end++;
            }
            long length = end == bytes.length() || end - at >= Long.BYTES ? -1 : Varint.read(bytes.address() + at);
            if (length < 0 || Varint.bytesOf(length) != end - at + 1) {
                return false;
            }
            at = end + 1 + length;
        }
        return at == bytes.length() && strings % 2 == 0;
    }

    @Override
    StreamId idAt(long address) {
        long elapsed = Varint.read(address);
        return new StreamId(baseMillis + elapsed, Varint.read(address + Varint.bytesOf(elapsed)));
    }

    /** The id must be higher than all others. */
    void append(StreamId id, Bytes body) {
        baseMillis = hasBase ? baseMillis : id.millis();
        hasBase = true;
        int idBytes = Varint.bytesOf(id.millis() - baseMillis) + Varint.bytesOf(id.sequence());
        // Measuring has added the new names, so writing cannot fail.
        tree.insert(
                size(),
                idBytes + writeFields(body, 0),
                address -> writeFields(
                        body, Varint.write(Varint.write(address, id.millis() - baseMillis), id.sequence())));
    }

    /** Visits the entries with ranks from {@code from} up to {@code to}. */
    void forEach(long from, long to, boolean reverse, Consumer<Cursor> visitor) {
        Cursor cursor = new Cursor();
        tree.forEach(from, to, reverse, (address, length) -> {
            visitor.accept(cursor.pointAt(address, length));
            return true;
        });
    }

    void copyFrom(StreamEntries other) {
        hasBase = other.hasBase;
        baseMillis = other.baseMillis;
        names.copyFrom(other.names);
        tree.appendAll(other.tree);
    }

    /** Returns the bytes that the fields take. With an address of 0, it only measures them. */
    private int writeFields(Bytes body, long address) {
        Bytes name = new Bytes();
        Bytes text = new Bytes();
        Element value = new Element();
        long to = address;
        int number = -1;
        for (long from = body.address(); from < body.address() + body.length(); ) {
            from = Varint.readBytes(Varint.readBytes(from, name), text);
            number = names.numberOf(name, number + 1);
            int length = value.of(text).storedLength();
            long valueAt = to + 1 + (number == FieldNames.UNKNOWN ? Varint.bytesOf(name) : 0);
            if (address != 0) {
                Memory.putByte(to, (byte) number);
                if (number == FieldNames.UNKNOWN) {
                    Varint.writeBytes(to + 1, name);
                }
                value.write(Varint.write(valueAt, length));
            }
            to = valueAt + Varint.bytesOf(length) + length;
        }
        return (int) (to - address);
    }

    /** A reusable view of one entry, which goes through its fields. */
    final class Cursor {
        final Bytes name = new Bytes();
        final Element value = new Element();
        private long start;
        private long at;
        private long end;

        Cursor pointAt(long address, int length) {
            start = address;
            end = address + length;
            rewind();
            return this;
        }

        StreamId id() {
            return idAt(start);
        }

        void rewind() {
            at = start + Varint.bytesOf(Varint.read(start));
            at += Varint.bytesOf(Varint.read(at));
        }

        /** Counts the fields, and goes back to before the first. */
        int count() {
            int count = 0;
            for (rewind(); at < end; count++) {
                at = Varint.readBytes(
                        Memory.getByte(at) == (byte) FieldNames.UNKNOWN ? Varint.readBytes(at + 1, name) : at + 1,
                        name);
            }
            rewind();
            return count;
        }

        /** Moves to the next field, or answers false after the last. */
        boolean next() {
            if (at == end) {
                return false;
            }
            int number = Memory.getByte(at++) & 0xff;
            if (number == FieldNames.UNKNOWN) {
                at = Varint.readBytes(at, name);
            } else {
                names.view(number, name);
            }
            int length = (int) Varint.read(at);
            at += Varint.bytesOf(length) + length;
            value.read(at - length, length);
            return true;
        }
    }
}
