package io.streu.memory;

import java.util.stream.IntStream;

/**
 * The sizes in which blocks come: steps of 4 bytes up to 256, then eight steps for each doubling.
 *
 * <p>So a small record wastes at most 3 bytes and a large one at most a ninth of its block, and a value that keeps
 * growing is copied only a constant number of times per byte.
 */
public final class SizeClasses {
    public static final int MAX_BYTES = 15 << 27;

    private static final int FINE_BYTES = 256;
    private static final int FINE_CLASSES = FINE_BYTES / 4;

    static final int COUNT = of(MAX_BYTES) + 1;

    private static final int[] SLAB_PAGES =
            IntStream.range(0, COUNT).map(SizeClasses::fewestPages).toArray();

    private SizeClasses() {}

    /** The size of the block that a request for so many bytes gets. */
    public static int roundUp(int bytes) {
        return bytes(of(bytes));
    }

    static int of(int bytes) {
        int last = bytes - 1;
        if (last < FINE_BYTES) {
            return last >> 2;
        }
        int shift = 28 - Integer.numberOfLeadingZeros(last);
        return FINE_CLASSES + 8 * (shift - 6) + (last >> shift);
    }

    static int bytes(int sizeClass) {
        if (sizeClass < FINE_CLASSES) {
            return (sizeClass + 1) << 2;
        }
        int coarse = sizeClass - FINE_CLASSES;
        return (9 + (coarse & 7)) << (5 + (coarse >> 3));
    }

    /** The distance from the start of one block to the start of the next. */
    static int stride(int sizeClass) {
        return bytes(sizeClass) + MemoryChecker.RED_ZONE_BYTES;
    }

    static int slabPages(int sizeClass) {
        return SLAB_PAGES[sizeClass];
    }

    /** The shortest slab whose unusable end is at most 1/32 of it. */
    private static int fewestPages(int sizeClass) {
        int blockBytes = stride(sizeClass);
        long slabBytes = (long) Math.ceilDiv(blockBytes, Heap.PAGE_BYTES) * Heap.PAGE_BYTES;
        while (slabBytes % blockBytes > slabBytes / 32) {
            slabBytes += Heap.PAGE_BYTES;
        }
        return (int) (slabBytes / Heap.PAGE_BYTES);
    }
}
