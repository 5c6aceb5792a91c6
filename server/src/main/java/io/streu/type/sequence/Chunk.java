package io.streu.type.sequence;

import io.streu.memory.Memory;

/**
 * Entries packed into one block.
 *
 * <pre>
 * | free | entry | entry | ... | free | length | length | ... |
 * </pre>
 *
 * <p>Each length is a {@link Varint}. Since the lengths lie together, they can be read in either direction and added up eight at a
 * time. So a short entry costs one byte, and is still found by its index without a walk through the others. The free room in front lets the first entry come and go without moving the rest.
 *
 * <p>A <em>position</em> is the offset of an entry's length in its high half, and that of the entry in its low half.
 */
public sealed class Chunk implements Sequence permits Leaf {
    private static final long MORE_IN_ANY_BYTE = 0x8080_8080_8080_8080L;
    private static final long EVEN_BYTES = 0x00ff_00ff_00ff_00ffL;
    private static final long EACH_SHORT = 0x0001_0001_0001_0001L;

    long address;
    int capacity;

    /** The offset of the first entry. */
    private int head;

    private int count;
    private int dataBytes;
    private int lengthBytes;

    /** Views a block with no free room, which holds so many entries. */
    public final void pointAt(long start, int bytes, int entries, int bytesOfLengths) {
        address = start;
        capacity = bytes;
        head = 0;
        count = entries;
        lengthBytes = bytesOfLengths;
        dataBytes = bytes - bytesOfLengths;
    }

    /** Follows a block that has been moved or resized, with its entries at the same offset and its lengths still at its end. */
    public final void relocate(long start, int bytes) {
        address = start;
        capacity = bytes;
    }

    /** The room that an entry of this length takes. */
    public static int bytesFor(int length) {
        return length + Varint.bytesOf(length);
    }

    @Override
    public final long size() {
        return count;
    }

    public final int dataBytes() {
        return dataBytes;
    }

    public final int lengthBytes() {
        return lengthBytes;
    }

    public final int usedBytes() {
        return dataBytes + lengthBytes;
    }

    @Override
    public final long addressOf(long index) {
        return data() + (int) positionOf((int) index);
    }

    @Override
    public final boolean forEach(long from, long to, boolean reverse, Visitor visitor) {
        long position = positionOf((int) (reverse ? to : from));
        for (int left = (int) (to - from); left > 0; left--) {
            position = reverse ? before(position) : position;
            int length = lengthAt(position);
            if (!visitor.visit(data() + (int) position, length)) {
                return false;
            }
            position += reverse ? 0 : stepOver(length);
        }
        return true;
    }

    /** Makes a place for an entry in the free room, and returns its address. */
    public final long insert(int index, int length) {
        int added = Varint.bytesOf(length);
        long position = positionOf(index);
        int spare = capacity - usedBytes() - length - added;
        if (index == 0 && count > 0) {
            if (head < length || head - length > spare) {
                // More are likely to follow at the front, and their lengths need some of the room too.
                moveHead(length + spare / 8 * 7);
            }
            head -= length;
        } else {
            if (head > spare) {
                moveHead(0);
            }
            move(data() + (int) position, length, dataBytes - (int) position);
        }
        move(lengths(), -added, lengthOffset(position));
        count++;
        dataBytes += length;
        lengthBytes += added;
        Varint.write(lengths() + lengthOffset(position), length);
        return data() + (int) position;
    }

    /** Moves the entries to an offset in the block. */
    public final void moveHead(int offset) {
        move(data(), offset - head, offset == head ? 0 : dataBytes);
        head = offset;
    }

    public final void remove(int from, int to) {
        long start = positionOf(from);
        long end = to == count ? positionOf(to) : skip(start, to - from);
        long removed = end - start;
        if (from == 0) {
            head += (int) removed;
        } else {
            move(data() + (int) end, -(int) removed, dataBytes - (int) end);
        }
        move(lengths(), lengthOffset(removed), lengthOffset(start));
        count -= to - from;
        dataBytes -= (int) removed;
        lengthBytes -= lengthOffset(removed);
    }

    /** A binary search for the number of entries that pass a test, which must all come before those that fail it. */
    final int countWhile(Visitor test) {
        int low = 0;
        long lowPosition = 0;
        for (int high = count; low < high; ) {
            int middle = (low + high) >>> 1;
            long position = skip(lowPosition, middle - low);
            int length = lengthAt(position);
            if (test.visit(data() + (int) position, length)) {
                low = middle + 1;
                lowPosition = position + stepOver(length);
            } else {
                high = middle;
            }
        }
        return low;
    }

    final int firstLength() {
        return lengthAt(0);
    }

    /** The room that the entries before an index take. */
    final int bytesBefore(int index) {
        long position = positionOf(index);
        return (int) position + lengthOffset(position);
    }

    /** Copies another chunk's entries, from an index on, into the free room. */
    final void append(Chunk source, int from) {
        moveHead(0);
        long position = source.positionOf(from);
        int data = source.dataBytes - (int) position;
        int added = source.lengthBytes - lengthOffset(position);
        Memory.copy(source.data() + (int) position, address + dataBytes, data);
        move(lengths(), -added, lengthBytes);
        Memory.copy(source.lengths() + lengthOffset(position), address + capacity - added, added);
        count += source.count - from;
        dataBytes += data;
        lengthBytes += added;
    }

    /** Copies the entries to another block, and views that. */
    final void moveTo(long start, int bytes) {
        Memory.copy(data(), start, dataBytes);
        head = 0;
        Memory.copy(lengths(), start + bytes - lengthBytes, lengthBytes);
        relocate(start, bytes);
    }

    /** Views the same block and entries as another chunk. */
    final void pointAt(Chunk other) {
        relocate(other.address, other.capacity);
        head = other.head;
        count = other.count;
        dataBytes = other.dataBytes;
        lengthBytes = other.lengthBytes;
    }

    private long positionOf(int index) {
        long end = (long) lengthBytes << Integer.SIZE | dataBytes;
        return index == 0 ? 0 : index == count ? end : index == count - 1 ? before(end) : skip(0, index);
    }

    private long skip(long from, int entries) {
        long position = from;
        for (int left = entries; left > 0; ) {
            long word = left < Long.BYTES ? MORE_IN_ANY_BYTE : Memory.getLong(lengths() + lengthOffset(position));
            if ((word & MORE_IN_ANY_BYTE) == 0) {
                // The multiplication adds four sums of two bytes each into its top 16 bits.
                long sum = (((word & EVEN_BYTES) + (word >>> 8 & EVEN_BYTES)) * EACH_SHORT) >>> 48;
                position += (long) Long.BYTES << Integer.SIZE | sum;
                left -= Long.BYTES;
            } else {
                position += stepOver(lengthAt(position));
                left--;
            }
        }
        return position;
    }

    private long before(long position) {
        int offset = lengthOffset(position) - 1;
        while (offset > 0 && (Memory.getByte(lengths() + offset - 1) & Varint.MORE) != 0) {
            offset--;
        }
        return (long) offset << Integer.SIZE | ((int) position - Varint.read(lengths() + offset));
    }

    private int lengthAt(long position) {
        return (int) Varint.read(lengths() + lengthOffset(position));
    }

    private long data() {
        return address + head;
    }

    private long lengths() {
        return address + capacity - lengthBytes;
    }

    private static long stepOver(int length) {
        return (long) Varint.bytesOf(length) << Integer.SIZE | length;
    }

    private static int lengthOffset(long position) {
        return (int) (position >>> Integer.SIZE);
    }

    private static void move(long from, int distance, int bytes) {
        if (bytes > 0) {
            Memory.move(from, from + distance, bytes);
        }
    }
}
