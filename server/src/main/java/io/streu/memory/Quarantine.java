package io.streu.memory;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.LongConsumer;

/**
 * Holds the last freed blocks of one allocator back from reuse, in the checked mode. A block would otherwise be handed
 * out again at once, and a stale pointer to it would look valid.
 */
final class Quarantine {
    static final int MAX_BLOCKS = 32;
    private static final long MAX_BYTES = 256 << 10;

    private record Held(long block, int bytes) {}

    private final Queue<Held> held = new ArrayDeque<>();
    private final LongConsumer recycler;
    private long heldBytes;

    Quarantine(LongConsumer recycler) {
        this.recycler = recycler;
    }

    /** When an allocator's last block is freed, the quarantine empties, because the allocator may then be dropped. */
    void add(long block, int bytes, boolean wasLast) {
        held.add(new Held(block, bytes));
        heldBytes += bytes;
        while (held.size() > (wasLast ? 0 : MAX_BLOCKS) || heldBytes > MAX_BYTES) {
            Held oldest = held.remove();
            heldBytes -= oldest.bytes();
            recycler.accept(oldest.block());
        }
    }
}
