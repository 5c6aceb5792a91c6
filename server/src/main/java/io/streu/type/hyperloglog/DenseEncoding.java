package io.streu.type.hyperloglog;

import static io.streu.type.hyperloglog.HyperLogLog.HEADER_BYTES;
import static io.streu.type.hyperloglog.HyperLogLog.REGISTERS;

import io.streu.memory.Bytes;
import io.streu.store.Value;
import io.streu.type.string.StringType;

/** Registers of six bits each, packed from the lowest bit of each byte upwards. They change in place, which cannot fail. */
final class DenseEncoding {
    static final int REGISTER_BITS = 6;
    static final int BYTES = HEADER_BYTES + REGISTERS * REGISTER_BITS / Byte.SIZE;

    private static final int MASK = (1 << REGISTER_BITS) - 1;

    /** A merge makes at most one effect for so many registers, because each effect repeats the key. */
    private static final int REGISTERS_PER_EFFECT = 256;

    private DenseEncoding() {}

    /** Raises each of the registers to its rank in the string. */
    static void mergeInto(byte[] registers, Bytes string) {
        for (int index = 0; index < REGISTERS; index++) {
            registers[index] = (byte) Math.max(registers[index], get(string, index));
        }
    }

    /** Raises a register to a rank, and answers whether it was lower. */
    static boolean raise(Value value, int index, int rank) {
        if (get(value.bytes(), index) >= rank) {
            return false;
        }
        set(StringType.beginRange(value, BYTES), index, rank);
        StringType.endRange(value, firstByte(index), lastByte(index) + 1);
        return true;
    }

    /** Gives the string these registers. Only the parts that differ are written. */
    static void assign(Value value, byte[] registers) {
        int first = 0;
        while (first < REGISTERS) {
            if (get(value.bytes(), first) == registers[first]) {
                first++;
                continue;
            }
            Bytes string = StringType.beginRange(value, BYTES);
            int end = Math.min(REGISTERS, first + REGISTERS_PER_EFFECT);
            int last = first;
            for (int index = first; index < end; index++) {
                if (get(string, index) != registers[index]) {
                    set(string, index, registers[index]);
                    last = index;
                }
            }
            StringType.endRange(value, firstByte(first), lastByte(last) + 1);
            first = end;
        }
    }

    private static int get(Bytes string, int index) {
        return (string.at(firstByte(index)) | string.at(lastByte(index)) << Byte.SIZE) >> shift(index) & MASK;
    }

    private static void set(Bytes string, int index, int rank) {
        int first = firstByte(index);
        int last = lastByte(index);
        int pair = string.at(first) | string.at(last) << Byte.SIZE;
        pair = (pair & ~(MASK << shift(index))) | rank << shift(index);
        string.setAt(last, pair >> Byte.SIZE);
        string.setAt(first, pair); // This comes second, because the two may be the same byte.
    }

    private static int firstByte(int index) {
        return HEADER_BYTES + index * REGISTER_BITS / Byte.SIZE;
    }

    private static int lastByte(int index) {
        return HEADER_BYTES + ((index + 1) * REGISTER_BITS - 1) / Byte.SIZE;
    }

    private static int shift(int index) {
        return index * REGISTER_BITS % Byte.SIZE;
    }
}
