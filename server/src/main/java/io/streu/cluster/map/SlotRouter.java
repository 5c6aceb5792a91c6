package io.streu.cluster.map;

import io.streu.hash.Key;
import io.streu.memory.Bytes;
import io.streu.placement.Mix;
import io.streu.store.Router;

/**
 * Routes a key to the shard of its partition, so that a partition is moved, counted or dropped without a look at the
 * rest.
 */
public final class SlotRouter implements Router {
    public static final int SLOTS = 16_384;
    public static final int PARTITIONS = 1024;
    public static final int SLOTS_PER_PARTITION = SLOTS / PARTITIONS;

    private static final long EACH_BYTE = 0x0101_0101_0101_0101L;
    private static final int POLYNOMIAL = 0x1021;

    /** The element at 256 n + b is the CRC-16 of the byte b followed by n zeros. */
    private static final char[] TABLE = table();

    private final int partitions;

    /** A server has {@link #PARTITIONS}. A simulation is quicker with a smaller power of two. */
    public SlotRouter(int partitions) {
        this.partitions = partitions;
    }

    /** The hash by which a partition is placed. Place 0 is for its owner, and each further place for a replica. */
    public static long placementHash(int partition, int place) {
        return Mix.of(partition, place);
    }

    /**
     * A key's slot, as Redis defines it: the CRC-16 of the key, or of what is between its first pair of braces if that
     * is not empty. Clients have the plain form in {@code KeySlot}; this one runs for every key of every request, so it
     * reads off the heap, eight bytes at a time.
     */
    public static int slotOf(Bytes key) {
        int open = indexOf(key, '{', 0);
        int close = open == key.length() ? open : indexOf(key, '}', open + 1);
        return (close < key.length() && close > open + 1 ? crc(key, open + 1, close) : crc(key, 0, key.length()))
                & (SLOTS - 1);
    }

    @Override
    public int shards() {
        return partitions;
    }

    @Override
    public boolean isPartitioned() {
        return true;
    }

    @Override
    public int routeOf(Bytes key) {
        return slotOf(key);
    }

    @Override
    public int routeTo(int shard) {
        return shard * SLOTS_PER_PARTITION;
    }

    @Override
    public int shardOf(Key key) {
        return (key.route() / SLOTS_PER_PARTITION) & (partitions - 1);
    }

    /** Finds a byte, reading eight at a time. Returns the key's length if the byte is absent. */
    private static int indexOf(Bytes key, char wanted, int from) {
        int at = from;
        for (; at + Long.BYTES <= key.length(); at += Long.BYTES) {
            long differences = key.wordAt(at) ^ (wanted * EACH_BYTE);
            if (((differences - EACH_BYTE) & ~differences & (EACH_BYTE << 7)) != 0) {
                break;
            }
        }
        while (at < key.length() && key.at(at) != wanted) {
            at++;
        }
        return at;
    }

    private static int crc(Bytes key, int from, int to) {
        int crc = 0;
        int at = from;
        for (; at + Long.BYTES <= to; at += Long.BYTES) {
            long word = key.wordAt(at) ^ Character.reverseBytes((char) crc);
            crc = 0;
            for (int i = 0; i < Long.BYTES; i++) {
                crc ^= TABLE[((7 - i) << 8) | ((int) (word >>> (8 * i)) & 0xff)];
            }
        }
        for (; at < to; at++) {
            crc = (char) (crc << 8) ^ TABLE[(crc >>> 8) ^ key.at(at)];
        }
        return crc;
    }

    private static char[] table() {
        char[] table = new char[8 * 256];
        for (int index = 0; index < table.length; index++) {
            int crc = index < 256 ? index << 8 : table[index - 256];
            for (int bit = 0; bit < 8; bit++) {
                crc = (crc << 1) ^ ((crc & 0x8000) == 0 ? 0 : POLYNOMIAL);
            }
            table[index] = (char) crc;
        }
        return table;
    }
}
