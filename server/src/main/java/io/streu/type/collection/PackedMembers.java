package io.streu.type.collection;

import io.streu.memory.Bytes;
import io.streu.memory.Memory;
import io.streu.store.Value;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A small collection in the value of its own record, searched from the front. An absent key reads as an empty one.
 *
 * <pre>
 * | count and order 3 | length | name | length | value | ...
 * </pre>
 *
 * <p>The lowest bit of the count says that the members are integers in ascending order. A length takes a byte for each
 * seven bits, lowest first. A set has no values.
 */
final class PackedMembers implements Members {
    private static final int FIRST = 3;
    private static final int MORE = 0x80;

    private final Value collection;
    private final Bytes name = new Bytes();
    private final Bytes value = new Bytes();

    PackedMembers(Value collection) {
        this.collection = collection;
    }

    @Override
    public long size() {
        return (long) header() >>> 1;
    }

    /** Whether its members are integers in ascending order, as those of an empty collection are. */
    boolean isSortedIntegers() {
        return !collection.exists() || (header() & 1) == 1;
    }

    @Override
    public @Nullable Bytes get(Bytes wanted) {
        return find(wanted) < collection.length() ? value : null;
    }

    @Override
    public long scan(long cursor, long count, Visitor visitor) {
        Bytes eachName = new Bytes();
        Bytes eachValue = new Bytes();
        int end = collection.length();
        long base = end == 0 ? 0 : collection.bytes().address();
        boolean hasValues = end > 0 && hasValues();
        for (int at = FIRST; at < end; ) {
            at = read(base, at, hasValues, eachName, eachValue);
            visitor.visit(eachName, eachValue);
        }
        return 0;
    }

    @Override
    public long pick() {
        long base = collection.bytes().address();
        boolean hasValues = hasValues();
        int at = FIRST;
        for (long skipped = ThreadLocalRandom.current().nextLong(size()); skipped > 0; skipped--) {
            at = read(base, at, hasValues, name, value);
        }
        return at;
    }

    @Override
    public void visit(long token, Visitor visitor) {
        read(collection.bytes().address(), (int) token, hasValues(), name, value);
        visitor.visit(name, value);
    }

    /** Adds a member, or replaces one that has a value. Answers whether the member is new. */
    boolean put(CollectionType type, boolean isSorted, Bytes newName, Bytes newValue) {
        boolean hasValues = type.hasValues();
        int bytes = encodedBytes(newName) + (hasValues ? encodedBytes(newValue) : 0);
        int count = (int) size();
        int at = isSorted ? firstAbove(newName.toLong(0)) : find(newName);
        int replaced = hasValues && at < collection.length() ? encodedBytes(name) + encodedBytes(value) : 0;
        if (collection.exists()) {
            collection.splice(type, at, replaced, bytes);
        } else {
            collection.splice(type, 0, 0, FIRST + bytes);
        }
        long base = collection.bytes().address();
        long afterName = write(base + at, newName);
        if (hasValues) {
            write(afterName, newValue);
        }
        setHeader((replaced == 0 ? count + 1 : count) << 1 | (isSorted ? 1 : 0));
        return replaced == 0;
    }

    /** Removes a member that is there, and is not the only one. */
    void remove(Bytes gone) {
        int header = header();
        int at = find(gone);
        collection.splice(collection.type(), at, encodedBytes(name) + (hasValues() ? encodedBytes(value) : 0), 0);
        setHeader(header - (1 << 1));
    }

    /** The offset of a member, which is left in view, or else of the end. The wanted name may be a view of ours. */
    private int find(Bytes wanted) {
        int end = collection.length();
        long wantedAddress = wanted.address();
        int wantedLength = wanted.length();
        long base = end == 0 ? 0 : collection.bytes().address();
        boolean hasValues = end > 0 && hasValues();
        int at = FIRST;
        for (int next; at < end; at = next) {
            next = read(base, at, hasValues, name, value);
            if (name.length() == wantedLength && Memory.equal(name.address(), wantedAddress, wantedLength)) {
                break;
            }
        }
        return at;
    }

    private int firstAbove(long number) {
        int at = FIRST;
        long base = collection.exists() ? collection.bytes().address() : 0;
        for (int next, end = collection.length(); at < end; at = next) {
            next = read(base, at, false, name, value);
            if (name.toLong(0) > number) {
                break;
            }
        }
        return at;
    }

    private boolean hasValues() {
        return ((CollectionType) collection.type()).hasValues();
    }

    private int header() {
        if (!collection.exists()) {
            return 0;
        }
        Bytes bytes = collection.bytes();
        return bytes.at(0) | bytes.at(1) << 8 | bytes.at(2) << 16;
    }

    private void setHeader(int header) {
        for (int i = 0; i < FIRST; i++) {
            Memory.putByte(collection.bytes().address() + i, (byte) (header >>> (8 * i)));
        }
    }

    /** Views the member at an offset, and returns the offset after it. */
    private static int read(long base, int at, boolean hasValues, Bytes name, Bytes value) {
        long afterName = read(base + at, name);
        value.pointAt(afterName, 0);
        return (int) ((hasValues ? read(afterName, value) : afterName) - base);
    }

    private static long read(long address, Bytes view) {
        long at = address;
        int part = Memory.getByte(at++);
        int length = part & (MORE - 1);
        for (int shift = 7; (part & MORE) != 0; shift += 7) {
            part = Memory.getByte(at++);
            length |= (part & (MORE - 1)) << shift;
        }
        view.pointAt(at, length);
        return at + length;
    }

    private static long write(long address, Bytes bytes) {
        long at = address;
        int rest = bytes.length();
        for (; rest >= MORE; rest >>>= 7) {
            Memory.putByte(at++, (byte) (rest | MORE));
        }
        Memory.putByte(at++, (byte) rest);
        Memory.copy(bytes.address(), at, bytes.length());
        return at + bytes.length();
    }

    private static int encodedBytes(Bytes bytes) {
        return Math.ceilDiv(Integer.SIZE - Integer.numberOfLeadingZeros(bytes.length() | 1), 7) + bytes.length();
    }
}
