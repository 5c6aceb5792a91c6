package io.streu.type.list;

import io.streu.memory.Bytes;
import io.streu.memory.Memory;
import io.streu.store.Value;
import io.streu.type.sequence.Chunk;

/**
 * A short list in the value of its own record.
 *
 * <pre>
 * | count 2 | bytes of the lengths 2 | chunk |
 * </pre>
 */
final class PackedList {
    private static final int HEADER_BYTES = Integer.BYTES;

    private PackedList() {}

    /** An absent value reads as an empty chunk. */
    static Chunk view(Value list) {
        Chunk chunk = new Chunk();
        if (list.exists()) {
            Bytes bytes = list.bytes();
            int header = Memory.getInt(bytes.address());
            chunk.pointAt(
                    bytes.address() + HEADER_BYTES,
                    bytes.length() - HEADER_BYTES,
                    header & 0xffff,
                    header >>> Short.SIZE);
        }
        return chunk;
    }

    /** Makes so much free room in the list's chunk. The caller fills it, and then calls {@link #close}. */
    static void open(Value list, Chunk chunk, int bytes) {
        if (list.exists()) {
            list.splice(ListType.INSTANCE, HEADER_BYTES + chunk.dataBytes(), 0, bytes);
        } else {
            list.splice(ListType.INSTANCE, 0, 0, HEADER_BYTES + bytes);
        }
        chunk.relocate(list.bytes().address() + HEADER_BYTES, chunk.usedBytes() + bytes);
    }

    /** Makes the record agree with its chunk, which has changed. */
    static void close(Value list, Chunk chunk) {
        chunk.moveHead(0);
        int freeBytes = list.length() - HEADER_BYTES - chunk.usedBytes();
        if (freeBytes > 0) {
            list.splice(ListType.INSTANCE, HEADER_BYTES + chunk.dataBytes(), freeBytes, 0);
        }
        Memory.putInt(list.bytes().address(), chunk.lengthBytes() << Short.SIZE | (int) chunk.size());
    }
}
