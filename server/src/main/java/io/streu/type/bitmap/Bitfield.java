package io.streu.type.bitmap;

import io.streu.memory.Bytes;
import io.streu.store.Value;
import io.streu.type.string.StringType;

/**
 * An integer inside a string, with its highest bit first.
 *
 * @param width from 1 to 64 bits, or to 63 if it is unsigned, so that every value fits in a long
 * @param offset the position of its first bit
 */
record Bitfield(boolean isSigned, int width, long offset) {
    long max() {
        return isSigned ? ~(-1L << (width - 1)) : ~(-1L << width);
    }

    long min() {
        return isSigned ? ~max() : 0;
    }

    /** The value that the lowest bits of a number have in this field. */
    long wrap(long number) {
        int unused = Long.SIZE - width;
        return isSigned ? number << unused >> unused : number << unused >>> unused;
    }

    /** The length of the shortest string that holds the field. */
    int endByte() {
        return (int) ((offset + width + 7) >> 3);
    }

    long read(Value string) {
        if (!string.exists()) {
            return 0;
        }
        Bytes bytes = string.bytes();
        long number = 0;
        for (int i = 0; i < width; i++) {
            number = number << 1 | Bits.get(bytes, offset + i);
        }
        return wrap(number);
    }

    /** Pads the string as needed. It cannot fail if the string holds the field already. */
    void write(Value string, long number) {
        Bytes bytes = StringType.beginRange(string, endByte());
        for (int i = 0; i < width; i++) {
            int at = (int) ((offset + i) >> 3);
            int mask = 0x80 >> ((offset + i) & 7);
            boolean isSet = (number >> (width - 1 - i) & 1) != 0;
            bytes.setAt(at, isSet ? bytes.at(at) | mask : bytes.at(at) & ~mask);
        }
        StringType.endRange(string, (int) (offset >> 3), endByte());
    }
}
