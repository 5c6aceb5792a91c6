package io.streu.persistence.rdb;

import java.nio.ByteBuffer;

/** Redis's checksum: CRC-64 with Jones's polynomial, reflected, from zero. It takes eight bytes at a step. */
final class Crc64 {
    private static final long POLYNOMIAL = Long.reverse(0xad93_d235_94c9_35a9L);

    /** The element at 256 n + b is the checksum of the byte b followed by n zeros. */
    private static final long[] TABLE = table();

    private Crc64() {}

    /** Extends a checksum by part of a big-endian buffer. */
    static long update(long checksum, ByteBuffer bytes, int from, int to) {
        long crc = checksum;
        int at = from;
        for (; at + Long.BYTES <= to; at += Long.BYTES) {
            long word = crc ^ Long.reverseBytes(bytes.getLong(at));
            crc = 0;
            for (int i = 0; i < Long.BYTES; i++) {
                crc ^= TABLE[((7 - i) << 8) | ((int) (word >>> (8 * i)) & 0xff)];
            }
        }
        for (; at < to; at++) {
            crc = TABLE[(int) (crc ^ bytes.get(at)) & 0xff] ^ (crc >>> 8);
        }
        return crc;
    }

    private static long[] table() {
        long[] table = new long[8 * 256];
        for (int index = 0; index < table.length; index++) {
            long crc = index < 256 ? index : table[index - 256];
            for (int bit = 0; bit < 8; bit++) {
                crc = (crc >>> 1) ^ (POLYNOMIAL & -(crc & 1));
            }
            table[index] = crc;
        }
        return table;
    }
}
