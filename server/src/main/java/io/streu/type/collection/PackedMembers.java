package io.streu.type.collection;

import io.streu.memory.Bytes;
import io.streu.memory.Memory;
import io.streu.store.NamePool;
import io.streu.store.Value;
import io.streu.type.sequence.Varint;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A small collection in the value of its own record, searched from the front. An absent key reads as an empty one.
 *
 * <pre>
 * | count and order 3 | tag | name | length | value | ...
 *
 * tag:  | length of the name | 0 |   or   | number of the name | 1 |
 * </pre>
 *
 * <p>The lowest bit of the count says that the members are integers in ascending order. Tags and lengths are
 * {@link Varint}s. A field's name that is in the {@link NamePool} is left out, and its tag has its number instead. A set
 * has no values. A sorted set's members are in its order, and any others in the order in which they came.
 */
final class PackedMembers implements SortedMembers {
    private static final int FIRST = 3;

    private final Value collection;
    private final NamePool names;
    private final Bytes name = new Bytes();
    private final Bytes value = new Bytes();

    /** The tag of the member that was read last. Each read overwrites it, so it must be used before the next. */
    private long tag;

    PackedMembers(Value collection) {
        this.collection = collection;
        this.names = collection.arena().names;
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

    @Override
    public long countBefore(long low, long high, Predicate<Bytes> isBefore) {
        if (!collection.exists()) {
            return 0;
        }
        CollectionType type = (CollectionType) collection.type();
        long base = collection.bytes().address();
        int count = 0;
        for (int at = FIRST, end = collection.length(); at < end; count++) {
            at = read(base, at, true, name, value);
            long key = type.sortKey(value);
            if (key >= low && (key > high || !isBefore.test(name))) {
                break;
            }
        }
        return count;
    }

    @Override
    public void forRanks(long from, long to, boolean reverse, Visitor visitor) {
        if (from == to) {
            return;
        }
        long base = collection.bytes().address();
        Bytes eachName = new Bytes();
        Bytes eachValue = new Bytes();
        int[] offsets = new int[reverse ? (int) (to - from) : 0];
        for (int rank = 0, at = FIRST; rank < to; rank++) {
            if (reverse && rank >= from) {
                offsets[(int) (to - 1 - rank)] = at;
            }
            at = read(base, at, true, eachName, eachValue);
            if (!reverse && rank >= from) {
                visitor.visit(eachName, eachValue);
            }
        }
        for (int at : offsets) {
            read(base, at, true, eachName, eachValue);
            visitor.visit(eachName, eachValue);
        }
    }

    /** Adds a member, or replaces one that has a value. Answers whether the member is new. */
    boolean put(CollectionType type, boolean areIntegers, Bytes newName, Bytes newValue) {
        boolean hasValues = type.hasValues();
        int count = (int) size();
        int old = areIntegers ? firstAbove(newName.toLong(0)) : find(newName);
        int replaced = hasValues && old < collection.length() ? bytesOf(tag, true, value) : 0;
        long newTag = replaced > 0 ? tag : tagOf(type, newName);
        int bytes = bytesOf(newTag, hasValues, newValue);
        int at = type.isSorted() ? firstAfter(type, type.sortKey(newValue), newName) : old;
        boolean moves = replaced > 0 && at != old && at != old + replaced;
        at = replaced > 0 && !moves ? old : at;
        if (collection.exists()) {
            collection.splice(type, at, moves ? 0 : replaced, bytes);
        } else {
            collection.splice(type, 0, 0, FIRST + bytes);
        }
        long afterTag = Varint.write(collection.bytes().address() + at, newTag);
        if (!isPooled(newTag)) {
            Memory.copy(newName.address(), afterTag, newName.length());
        }
        if (hasValues) {
            Varint.writeBytes(afterTag + nameBytesOf(newTag), newValue);
        }
        if (moves) {
            collection.splice(type, old < at ? old : old + bytes, replaced, 0);
        }
        setHeader((replaced == 0 ? count + 1 : count) << 1 | (areIntegers ? 1 : 0));
        return replaced == 0;
    }

    /** Removes a member that is there, and is not the only one. */
    void remove(Bytes gone) {
        int header = header();
        int at = find(gone);
        collection.splice(collection.type(), at, bytesOf(tag, hasValues(), value), 0);
        setHeader(header - (1 << 1));
    }

    /** Only a hash's names are offered to the pool, since those of a set or a sorted set are data. */
    private long tagOf(CollectionType type, Bytes newName) {
        int number = type.hasValues() && !type.isSorted()
                ? names.intern(newName, collection.arena().nameCounts)
                : NamePool.ABSENT;
        return number == NamePool.ABSENT ? 2L * newName.length() : 2L * number + 1;
    }

    private static boolean isPooled(long tag) {
        return (tag & 1) == 1;
    }

    private static int nameBytesOf(long tag) {
        return isPooled(tag) ? 0 : (int) (tag >>> 1);
    }

    private static int bytesOf(long tag, boolean hasValues, Bytes value) {
        return Varint.bytesOf(tag) + nameBytesOf(tag) + (hasValues ? Varint.bytesOf(value) : 0);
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

    private int firstAfter(CollectionType type, long sortKey, Bytes newName) {
        int at = FIRST;
        long base = collection.exists() ? collection.bytes().address() : 0;
        for (int next, end = collection.length(); at < end; at = next) {
            next = read(base, at, true, name, value);
            long key = type.sortKey(value);
            if (key > sortKey || (key == sortKey && name.compareContent(newName) > 0)) {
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
    private int read(long base, int at, boolean hasValues, Bytes name, Bytes value) {
        tag = Varint.read(base + at);
        long afterName = base + at + Varint.bytesOf(tag);
        if (isPooled(tag)) {
            names.view((int) (tag >>> 1), name);
        } else {
            name.pointAt(afterName, (int) (tag >>> 1));
            afterName += name.length();
        }
        value.pointAt(afterName, 0);
        return (int) ((hasValues ? Varint.readBytes(afterName, value) : afterName) - base);
    }
}
