package io.streu.memory;

import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * One range of addresses, handed out in runs of pages. Thread-safe.
 *
 * <p>The whole range is reserved at the start and committed in 2 MB chunks as the need grows. Free pages go back to
 * the system, but their addresses stay mapped until {@link #close}. That is what lets a thread {@link #peek} at a
 * table or record without a lock: it may read nonsense, but it cannot fault.
 *
 * <p>Chunks ask for huge pages, which spare a random look-up most of its TLB misses. A chunk that has returned only
 * some of its pages opts out until it is nearly full or empty again, or the kernel would fill the gaps in the
 * background. That can slow a whole keyspace by a third, so it is the last resort, after blocks have sunk to lower
 * pages.
 */
public final class Heap implements AutoCloseable {
    public static final int BLOCK_BITS = 40;
    public static final long MAX_BYTES = 1L << BLOCK_BITS;

    static final int PAGE_SHIFT = 13;
    static final int PAGE_BYTES = 1 << PAGE_SHIFT;

    private static final int CHUNK_BYTES = 2 << 20;
    private static final int CHUNK_PAGES = CHUNK_BYTES / PAGE_BYTES;
    private static final long MIN_BYTES = 4L * CHUNK_BYTES;

    /** Free pages kept in hand, so that a steady churn makes no system calls. */
    private static final int SPARE_PAGES = 2 * CHUNK_PAGES;

    private static final String LIMITS = "see 'ulimit -v', 'ulimit -d' and vm.overcommit_memory";

    /** Returns memory to the system. */
    interface Discarder {
        void discard(long address, long bytes);
    }

    /** Null unless memory is checked. */
    final @Nullable Shadow shadow;

    private final int pagesPerSystemPage;
    private final Discarder discarder;
    private final long reservation;
    private final long capacityBytes;
    private final long pageTableAddress;
    private final long base;
    private final PageTable pageTable;
    private final FreeRuns freeRuns;
    private final BitSet used = new BitSet();
    private final BitSet idle = new BitSet(); // free, but still holding memory
    private final BitSet chunksOfSmallPages = new BitSet();
    private int[] idleByChunk = new int[0];
    private int usedPages;
    private int idlePages;
    private volatile long committedBytes;
    private boolean closed;

    /** Reserves addresses for so many bytes, or for as many as the system allows. */
    public Heap(long wantedBytes) {
        this(wantedBytes, Libc.PAGE_BYTES, Libc::discard);
    }

    /** Lets a test stand in for a kernel with another page size. */
    Heap(long wantedBytes, int systemPageBytes, Discarder discarder) {
        this.pagesPerSystemPage = Math.max(1, systemPageBytes / PAGE_BYTES);
        this.discarder = discarder;
        long capacity = wholeChunks(Math.clamp(wantedBytes, MIN_BYTES, MAX_BYTES));
        while (capacity > MIN_BYTES && !isAffordable(capacity)) {
            capacity = Math.max(MIN_BYTES, capacity / 8 * 7 & -CHUNK_BYTES);
        }
        long address = Libc.reserve(reservationBytes(capacity));
        reservation = address;
        capacityBytes = capacity;
        pageTableAddress = wholeChunks(address);
        base = pageTableAddress + pageTableBytes(capacity);
        if (address == -1 || !Libc.commit(pageTableAddress, pageTableBytes(capacity))) {
            if (address != -1) {
                Libc.unreserve(address, reservationBytes(capacity));
            }
            throw new OutOfRoomException("the system refuses to reserve memory; " + LIMITS);
        }
        Libc.preferHugePages(base, capacity, true);
        shadow = MemoryChecker.ON ? MemoryChecker.watch(base, capacity + CHUNK_BYTES) : null;
        pageTable = new PageTable(pageTableAddress);
        freeRuns = new FreeRuns(pageTable);
        grow(1);
    }

    public long capacityBytes() {
        return capacityBytes;
    }

    public long addressOf(long block) {
        return base + block;
    }

    /** Reads a word at any offset, with or without a lock. Outside the heap it reads 0. */
    public long peek(long offset) {
        return offset >= 0 && offset <= committedBytes - Long.BYTES ? Memory.peekLong(base + offset) : 0;
    }

    /**
     * Reads the byte at each of some offsets, with or without a lock, so that their cache lines load side
     * by side. The caller must store the result somewhere, or the compiler drops the reads.
     */
    public long preload(long[] offsets, int from, int to) {
        long last = committedBytes - 1;
        long sum = 0;
        for (int i = from; i < to; i++) {
            sum += Memory.peekByte(base + Math.min(offsets[i] & Long.MAX_VALUE, last));
        }
        return sum;
    }

    /** As {@link #preload}, for the first and the last byte of ranges that may straddle two cache lines. */
    public long preloadRanges(long[] offsets, int count, int bytes) {
        long last = committedBytes - bytes;
        long sum = 0;
        for (int i = 0; i < count; i++) {
            long address = base + Math.min(offsets[i] & Long.MAX_VALUE, last);
            sum += Memory.peekByte(address) + Memory.peekByte(address + bytes - 1);
        }
        return sum;
    }

    /** As {@link #preload}, for what freeing each of some blocks will read. They must once have been allocated. */
    public long preloadSlabs(long[] blocks, int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += pageTable.get((int) (blocks[i] >>> PAGE_SHIFT), PageTable.SLAB);
        }
        return sum;
    }

    /** The pages in use, and the free ones that have not gone back to the system yet. */
    public synchronized long residentBytes() {
        return (long) (usedPages + idlePages) << PAGE_SHIFT;
    }

    /** The pages in use, with the gaps between their blocks. */
    public synchronized long activeBytes() {
        return (long) usedPages << PAGE_SHIFT;
    }

    /** Returns every free page to the system. Others may allocate between two chunks. */
    public void releaseAll() {
        for (int chunk = (int) (committedBytes / CHUNK_BYTES) - 1; chunk >= 0; chunk--) {
            synchronized (this) {
                if (idleByChunk[chunk] > 0) {
                    release(chunk, false);
                }
            }
        }
    }

    /** Returns one wholly free chunk to the system, or answers false. */
    public synchronized boolean releaseChunk() {
        return idlePages > SPARE_PAGES + usedPages / 128 && release(idlestChunk(), true);
    }

    /**
     * Returns the free pages of one chunk that is partly in use, or answers false if there are too few to bother.
     *
     * @param tight whether memory matters more than speed
     */
    public synchronized boolean releasePages(boolean tight) {
        return idlePages > SPARE_PAGES + usedPages / (tight ? 32 : 6) && release(idlestChunk(), false);
    }

    /** The number of free pages below the highest page in use, divided by the number of pages in use. */
    synchronized double holesPerUsedPage() {
        return (double) Math.max(0, used.length() - usedPages - SPARE_PAGES) / Math.max(1, usedPages);
    }

    /** Whether a run of pages is well above where it would be in a packed heap, and there is room for it down there. */
    boolean canSink(int first, int count) {
        int packed = usedPages; // a stale count is good enough, and spares nearly every call the lock
        if (first <= packed + packed / 32 + CHUNK_PAGES) {
            return false;
        }
        synchronized (this) {
            int lowest = freeRuns.lowest(count);
            return lowest != 0 && lowest < packed;
        }
    }

    public synchronized boolean isOpen() {
        return !closed;
    }

    /** Frees everything at once. No thread may use the heap or its blocks afterwards. */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            committedBytes = 0;
            if (shadow != null) {
                MemoryChecker.forget(shadow);
            }
            Libc.unreserve(reservation, reservationBytes(capacityBytes));
        }
    }

    PageTable pageTable() {
        return pageTable;
    }

    synchronized int allocatePages(int count) {
        int first = freeRuns.take(count);
        while (first == 0) {
            grow(count);
            first = freeRuns.take(count);
        }
        markIdle(first, first + count, false);
        used.set(first, first + count);
        usedPages += count;
        int chunk = first / CHUNK_PAGES;
        if (chunksOfSmallPages.get(chunk) && isNearlyFull(chunk)) {
            useHugePages(chunk, true);
        }
        return first;
    }

    synchronized void freePages(int first, int count) {
        used.clear(first, first + count);
        usedPages -= count;
        markIdle(first, first + count, true);
        freeRuns.add(first, count);
    }

    private boolean release(int chunk, boolean onlyIfEmpty) {
        int first = chunk * CHUNK_PAGES;
        int end = first + CHUNK_PAGES;
        boolean empty = used.get(first, end).isEmpty();
        if (onlyIfEmpty && !empty) {
            return false;
        }
        useHugePages(chunk, empty);
        if (empty) {
            discard(first, end);
        }
        for (int from = idle.nextSetBit(first); from >= 0 && from < end; from = idle.nextSetBit(from)) {
            discard(from, Math.min(end, idle.nextClearBit(from)));
        }
        return true;
    }

    /** Commits one page more than it hands out, so that a short read that starts in a freed block cannot fault. */
    private void grow(int pages) {
        long start = committedBytes;
        long bytes = wholeChunks((long) pages << PAGE_SHIFT);
        if (start + bytes > capacityBytes || !Libc.commit(base + start, bytes + PAGE_BYTES)) {
            throw new OutOfRoomException("the heap cannot grow beyond " + start + " bytes; " + LIMITS);
        }
        committedBytes = start + bytes;
        if (idleByChunk.length < committedBytes / CHUNK_BYTES) {
            idleByChunk = Arrays.copyOf(idleByChunk, (int) (2 * committedBytes / CHUNK_BYTES));
        }
        int first = (int) Math.max(1, start >> PAGE_SHIFT); // page 0 is never used, so that 0 is no block
        freeRuns.add(first, (int) ((start + bytes) >> PAGE_SHIFT) - first);
    }

    private int idlestChunk() {
        int idlest = 0;
        for (int chunk = 1; chunk < idleByChunk.length; chunk++) {
            idlest = idleByChunk[chunk] >= idleByChunk[idlest] ? chunk : idlest;
        }
        return idlest;
    }

    private boolean isNearlyFull(int chunk) {
        return used.get(chunk * CHUNK_PAGES, (chunk + 1) * CHUNK_PAGES).cardinality() >= CHUNK_PAGES * 15 / 16;
    }

    private void useHugePages(int chunk, boolean huge) {
        if (chunksOfSmallPages.get(chunk) == huge) {
            chunksOfSmallPages.set(chunk, !huge);
            Libc.preferHugePages(base + (long) chunk * CHUNK_BYTES, CHUNK_BYTES, huge);
        }
    }

    /**
     * A system page is returned only when all of the heap's pages in it are free. Until then those that are free are
     * not counted as resident.
     */
    private void discard(int from, int to) {
        markIdle(from, to, false);
        int start = from & -pagesPerSystemPage;
        int end = (to + pagesPerSystemPage - 1) & -pagesPerSystemPage;
        start += used.get(start, from).isEmpty() ? 0 : pagesPerSystemPage;
        end -= used.get(to, end).isEmpty() ? 0 : pagesPerSystemPage;
        if (start < end) {
            discarder.discard(base + ((long) start << PAGE_SHIFT), (long) (end - start) << PAGE_SHIFT);
        }
    }

    /** Under a limit, a heap takes at most half of what is left, since threads, buffers and the JVM need the rest. */
    private static boolean isAffordable(long capacity) {
        long bytes = 2 * reservationBytes(capacity);
        long address = Libc.reserve(bytes);
        if (address == -1) {
            return false;
        }
        boolean commits = Libc.commit(address, 2 * pageTableBytes(capacity));
        Libc.unreserve(address, bytes);
        return commits;
    }

    private void markIdle(int from, int to, boolean isIdle) {
        for (int page = from; page < to; page++) {
            int change = idle.get(page) == isIdle ? 0 : isIdle ? 1 : -1;
            idleByChunk[page / CHUNK_PAGES] += change;
            idlePages += change;
        }
        idle.set(from, to, isIdle);
    }

    /** The page table, the pages, and room to align them to a chunk. */
    private static long reservationBytes(long capacity) {
        return pageTableBytes(capacity) + capacity + 2 * CHUNK_BYTES;
    }

    private static long pageTableBytes(long capacity) {
        return wholeChunks(((capacity >> PAGE_SHIFT) + 1) * PageTable.BYTES_PER_PAGE);
    }

    private static long wholeChunks(long bytes) {
        return (bytes + CHUNK_BYTES - 1) & -CHUNK_BYTES;
    }
}
