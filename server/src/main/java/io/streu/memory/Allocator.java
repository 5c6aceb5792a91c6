package io.streu.memory;

import static io.streu.memory.Heap.PAGE_SHIFT;
import static io.streu.memory.PageTable.FREED_OFFSET;
import static io.streu.memory.PageTable.FRESH_OFFSET;
import static io.streu.memory.PageTable.SIZE_CLASS;
import static io.streu.memory.PageTable.SLAB;
import static io.streu.memory.PageTable.USED_BLOCKS;
import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * Cuts a heap's pages into blocks. Not thread-safe: each lock of the store has an allocator of its own.
 *
 * <p>A slab is a short run of pages that holds blocks of one size class, with no header on a block. Each class fills
 * one open slab at a time, and a slab that empties returns to the heap at once, where any class may take it.
 *
 * <p>Scattered survivors would pin their slabs for ever, so the owner of the blocks compacts: it moves each block
 * that {@link #isStranded} into a new one. Those moves fill the open slab and drain the others, so one pass is enough.
 * In the same way, slabs high in the heap sink into the holes below them.
 */
public final class Allocator {
    private static final int NONE = -1;

    private final Heap heap;
    private final PageTable pages;
    private final int[] openSlabs = new int[SizeClasses.COUNT];
    private final int[] slabsWithGaps = new int[SizeClasses.COUNT];
    private final @Nullable Quarantine quarantine = MemoryChecker.ON ? new Quarantine(this::recycle) : null;
    private long usedBytes;
    private long slabBytes;

    public Allocator(Heap heap) {
        this.heap = heap;
        this.pages = heap.pageTable();
    }

    public Heap heap() {
        return heap;
    }

    /**
     * Returns a block of at least so many bytes, whose content is undefined.
     *
     * @throws OutOfRoomException if the heap is full
     */
    public long allocate(int bytes) {
        if (MemoryChecker.ON) {
            MemoryChecker.countAllocation();
        }
        int sizeClass = SizeClasses.of(bytes);
        int slab = openSlabs[sizeClass] != 0 ? openSlabs[sizeClass] : openSlab(sizeClass);
        long start = (long) slab << PAGE_SHIFT;
        int blockBytes = SizeClasses.bytes(sizeClass);
        int offset = pages.get(slab, FREED_OFFSET);
        boolean isFresh = offset == NONE;
        offset = isFresh ? pages.get(slab, FRESH_OFFSET) : offset;
        if (MemoryChecker.ON) {
            requireNonNull(heap.shadow).allocated(start + offset, blockBytes);
        }
        if (isFresh) {
            pages.set(slab, FRESH_OFFSET, offset + SizeClasses.stride(sizeClass));
        } else {
            pages.set(slab, FREED_OFFSET, Memory.getInt(heap.addressOf(start + offset)));
        }
        int usedBlocks = pages.get(slab, USED_BLOCKS) + 1;
        pages.set(slab, USED_BLOCKS, usedBlocks);
        if (isFull(sizeClass, usedBlocks)) {
            openSlabs[sizeClass] = 0;
        }
        usedBytes += blockBytes;
        return start + offset;
    }

    /** Frees a block of this allocator, and returns its size. */
    public int free(long block) {
        if (MemoryChecker.ON) {
            requireNonNull(heap.shadow).requireLive(block);
        }
        int bytes = SizeClasses.bytes(pages.get(slabOf(block), SIZE_CLASS));
        usedBytes -= bytes;
        if (MemoryChecker.ON) {
            requireNonNull(heap.shadow).freed(block, bytes);
            requireNonNull(quarantine).add(block, bytes, usedBytes == 0);
        } else {
            recycle(block);
        }
        return bytes;
    }

    /**
     * Whether moving this block would help to empty a slab that is sparse, or too high in the heap. Does not read the
     * block.
     */
    public boolean isStranded(long block) {
        int slab = slabOf(block);
        int sizeClass = pages.get(slab, SIZE_CLASS);
        long filledBytes = (long) pages.get(slab, USED_BLOCKS) * SizeClasses.stride(sizeClass);
        return (slab != openSlabs[sizeClass] && filledBytes < slabBytes(sizeClass) / 16 * 15)
                || canSink(slab, sizeClass);
    }

    /** Moves a block's content to a new block, and returns that. */
    public long move(long block) {
        int sizeClass = pages.get(slabOf(block), SIZE_CLASS);
        int open = openSlabs[sizeClass];
        if (canSink(slabOf(block), sizeClass) && (open == 0 || canSink(open, sizeClass))) {
            openSlabs[sizeClass] = newSlab(sizeClass);
            if (open != 0) {
                pages.push(slabsWithGaps, sizeClass, open);
            }
        }
        int bytes = SizeClasses.bytes(sizeClass);
        long moved = allocate(bytes);
        Memory.copy(heap.addressOf(block), heap.addressOf(moved), bytes);
        free(block);
        return moved;
    }

    public long usedBytes() {
        return usedBytes;
    }

    /** The room in this allocator's slabs that holds no block. */
    public long gapBytes() {
        return slabBytes - usedBytes;
    }

    /** This allocator's share of the free pages between the heap's slabs. */
    public long holeBytes() {
        return (long) (slabBytes * heap.holesPerUsedPage());
    }

    /** Makes a freed block available again. */
    private void recycle(long block) {
        int slab = slabOf(block);
        int sizeClass = pages.get(slab, SIZE_CLASS);
        int usedBlocks = pages.get(slab, USED_BLOCKS);
        if (isFull(sizeClass, usedBlocks)) {
            pages.push(slabsWithGaps, sizeClass, slab);
        }
        if (usedBlocks == 1) {
            dissolve(slab, sizeClass);
        } else {
            Memory.pokeInt(heap.addressOf(block), pages.get(slab, FREED_OFFSET));
            pages.set(slab, FREED_OFFSET, (int) (block - ((long) slab << PAGE_SHIFT)));
            pages.set(slab, USED_BLOCKS, usedBlocks - 1);
        }
    }

    private boolean canSink(int slab, int sizeClass) {
        return heap.canSink(slab, SizeClasses.slabPages(sizeClass));
    }

    private int openSlab(int sizeClass) {
        int slab = slabsWithGaps[sizeClass];
        if (slab == 0) {
            slab = newSlab(sizeClass);
        } else {
            pages.unlink(slabsWithGaps, sizeClass, slab);
        }
        openSlabs[sizeClass] = slab;
        return slab;
    }

    private int newSlab(int sizeClass) {
        int slab = heap.allocatePages(SizeClasses.slabPages(sizeClass));
        int lastStart = (int) ((slabBytes(sizeClass) - SizeClasses.stride(sizeClass)) >> PAGE_SHIFT);
        for (int page = slab; page <= slab + lastStart; page++) {
            pages.set(page, SLAB, slab);
        }
        pages.set(slab, SIZE_CLASS, sizeClass);
        pages.set(slab, USED_BLOCKS, 0);
        pages.set(slab, FREED_OFFSET, NONE);
        pages.set(slab, FRESH_OFFSET, 0);
        slabBytes += slabBytes(sizeClass);
        return slab;
    }

    private void dissolve(int slab, int sizeClass) {
        if (openSlabs[sizeClass] == slab) {
            openSlabs[sizeClass] = 0;
        } else {
            pages.unlink(slabsWithGaps, sizeClass, slab);
        }
        slabBytes -= slabBytes(sizeClass);
        heap.freePages(slab, SizeClasses.slabPages(sizeClass));
    }

    private int slabOf(long block) {
        return pages.get((int) (block >>> PAGE_SHIFT), SLAB);
    }

    private static boolean isFull(int sizeClass, int usedBlocks) {
        return (usedBlocks + 1L) * SizeClasses.stride(sizeClass) > slabBytes(sizeClass);
    }

    private static long slabBytes(int sizeClass) {
        return (long) SizeClasses.slabPages(sizeClass) << PAGE_SHIFT;
    }
}
