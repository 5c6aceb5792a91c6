package io.streu.type.sequence;

import io.streu.memory.Bytes;
import io.streu.memory.Memory;

/** An unsigned number in memory that takes a byte for each seven bits, lowest first. */
public final class Varint {
    /** This bit is set in every byte but the last. */
    static final int MORE = 0x80;

    private Varint() {}

    public static int bytesOf(long number) {
        return (Long.SIZE + 6 - Long.numberOfLeadingZeros(number | 1)) / 7;
    }

    public static long read(long address) {
        long at = address;
        int part = Memory.getByte(at++);
        long number = part & (MORE - 1);
        for (int shift = 7; part < 0; shift += 7) {
            part = Memory.getByte(at++);
            number |= (long) (part & (MORE - 1)) << shift;
        }
        return number;
    }

    /** Returns the address after it. */
    public static long write(long address, long number) {
        long at = address;
        long rest = number;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            Memory.putByte(at++, (byte) (rest | MORE));
        }
        Memory.putByte(at++, (byte) rest);
        return at;
    }

    /** Views the bytes that follow their length at an address, and returns the address after them. */
    public static long readBytes(long address, Bytes view) {
        int length = (int) read(address);
        view.pointAt(address + bytesOf(length), length);
        return view.address() + length;
    }

    /** Writes bytes after their length, and returns the address after them. */
    public static long writeBytes(long address, Bytes bytes) {
        long at = write(address, bytes.length());
        Memory.copy(bytes.address(), at, bytes.length());
        return at + bytes.length();
    }

    /** What {@link #writeBytes} takes. */
    public static int bytesOf(Bytes bytes) {
        return bytesOf(bytes.length()) + bytes.length();
    }
}
