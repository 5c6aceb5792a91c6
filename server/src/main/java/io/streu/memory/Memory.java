package io.streu.memory;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;

/**
 * Little-endian access to any address, which only the {@link MemoryChecker} checks.
 *
 * <p>It goes through one constant segment that spans the address space, so the compiler folds the segment's checks
 * away and leaves a plain load or store.
 */
public final class Memory {
    private static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);
    private static final VarHandle BYTE = ValueLayout.JAVA_BYTE.varHandle().withInvokeExactBehavior();
    private static final VarHandle INT =
            ValueLayout.JAVA_INT_UNALIGNED.withOrder(LITTLE_ENDIAN).varHandle().withInvokeExactBehavior();
    private static final VarHandle LONG =
            ValueLayout.JAVA_LONG_UNALIGNED.withOrder(LITTLE_ENDIAN).varHandle().withInvokeExactBehavior();

    private Memory() {}

    public static byte getByte(long address) {
        return (byte) BYTE.get(ALL, checked(address, Byte.BYTES));
    }

    public static void putByte(long address, byte value) {
        BYTE.set(ALL, checked(address, Byte.BYTES), value);
    }

    public static int getInt(long address) {
        return (int) INT.get(ALL, checked(address, Integer.BYTES));
    }

    public static void putInt(long address, int value) {
        INT.set(ALL, checked(address, Integer.BYTES), value);
    }

    public static long getLong(long address) {
        return (long) LONG.get(ALL, checked(address, Long.BYTES));
    }

    public static void putLong(long address, long value) {
        LONG.set(ALL, checked(address, Long.BYTES), value);
    }

    public static void clear(long address, long length) {
        slice(address, length).fill((byte) 0);
    }

    /** Copies between ranges that do not overlap. A short one is covered from both ends, with no loop to set up. */
    public static void copy(long from, long to, long length) {
        if (length < 8 || length > 64) {
            move(from, to, length);
        } else if (length <= 16) {
            putLong(to, getLong(from));
            putLong(to + length - 8, getLong(from + length - 8));
        } else {
            copy16(from, to);
            copy16(from + length - 16, to + length - 16);
            if (length > 32) {
                copy16(from + 16, to + 16);
                copy16(from + length - 32, to + length - 32);
            }
        }
    }

    /** Copies between ranges that may overlap. */
    public static void move(long from, long to, long length) {
        MemorySegment.copy(ALL, checked(from, length), ALL, checked(to, length), length);
    }

    /** Fills an array from an address on. A short one is read byte by byte, which is quicker than setting up a copy. */
    static void copy(long from, byte[] to) {
        if (to.length > 32) {
            MemorySegment.copy(ALL, ValueLayout.JAVA_BYTE, checked(from, to.length), to, 0, to.length);
            return;
        }
        for (int i = 0; i < to.length; i++) {
            to[i] = getByte(from + i);
        }
    }

    public static boolean equal(long first, long second, int length) {
        if (length < 8 || length > 32) {
            return MemorySegment.mismatch(
                            ALL, checked(first, length), first + length, ALL, checked(second, length), second + length)
                    < 0;
        }
        long difference = difference(first, second, 0) | difference(first, second, length - 8);
        if (length > 16) {
            difference |= difference(first, second, 8) | difference(first, second, length - 16);
        }
        return difference == 0;
    }

    static MemorySegment slice(long address, long length) {
        return ALL.asSlice(checked(address, length), length);
    }

    /** Reads without a check, from memory that may have been freed. */
    static byte peekByte(long address) {
        return (byte) BYTE.get(ALL, address);
    }

    static long peekLong(long address) {
        return (long) LONG.get(ALL, address);
    }

    /** Writes without a check, for the allocator, which links its free blocks through their first bytes. */
    static void pokeInt(long address, int value) {
        INT.set(ALL, address, value);
    }

    private static long checked(long address, long length) {
        if (MemoryChecker.ON) {
            MemoryChecker.check(address, length);
        }
        return address;
    }

    private static void copy16(long from, long to) {
        putLong(to, getLong(from));
        putLong(to + 8, getLong(from + 8));
    }

    private static long difference(long first, long second, int offset) {
        return getLong(first + offset) ^ getLong(second + offset);
    }
}
