package io.streu.memory;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The checked mode, which {@code -Dstreu.checkMemory=true} turns on. Off, the compiler removes every trace of it.
 * Thread-safe.
 *
 * <p>Each block is followed by a red zone, each heap has a {@link Shadow}, and {@link Memory} consults that on every
 * access. So it catches an access out of bounds, a use after free and a double free where they happen. Buffers then
 * come from such a heap too, and move on every resize. Freed blocks wait in a {@link Quarantine} before they are
 * reused. It cannot see an access that jumps over a red zone into another block, or a stale one to a block that has
 * left the quarantine.
 */
public final class MemoryChecker {
    public static final boolean ON = Boolean.getBoolean("streu.checkMemory");

    static final int RED_ZONE_BYTES = ON ? Long.BYTES : 0;

    private static final int MAX_FAULTS = 16;

    private static final Queue<AssertionError> FAULTS = new ArrayBlockingQueue<>(MAX_FAULTS);
    private static final ThreadLocal<Boolean> TOLERANT = ThreadLocal.withInitial(() -> false);

    private static final ThreadLocal<int[]> UNTIL_FAILURE = ThreadLocal.withInitial(() -> new int[1]);

    /** For the address of each open buffer, an error whose stack trace shows where it was made. */
    private static final Map<Long, AssertionError> BUFFERS = new HashMap<>();

    private static volatile Shadow[] shadows = {};
    private static @Nullable Allocator bufferAllocator;

    private MemoryChecker() {}

    /** Brackets reads of what may have been freed, by a thread that will not trust what it finds. */
    public static void tolerateStaleReads(boolean tolerates) {
        if (ON) {
            TOLERANT.set(tolerates);
        }
    }

    /** Reports a leak unless the heap is empty. The heap's owner calls this after freeing all that it knows of. */
    public static void requireEmpty(Heap heap) {
        long bytes = requireNonNull(heap.shadow).liveBytes();
        if (bytes != 0) {
            throw fault("leak of " + bytes + " bytes");
        }
    }

    /**
     * Makes this thread's n-th allocation from now fail, or none for 0.
     *
     * @return whether an earlier call's failure had not been reached yet
     */
    public static boolean failAllocation(int n) {
        int[] left = UNTIL_FAILURE.get();
        boolean wasPending = left[0] > 0;
        left[0] = n;
        return wasPending;
    }

    static void countAllocation() {
        int[] left = UNTIL_FAILURE.get();
        if (left[0] > 0 && --left[0] == 0) {
            throw new OutOfRoomException("a test has made this allocation fail");
        }
    }

    /**
     * Returns the faults since the last call, even those that a thread caught, and a leak for each buffer that was
     * opened since then and not closed.
     */
    public static synchronized List<AssertionError> takeFindings() {
        List<AssertionError> findings =
                Stream.concat(FAULTS.stream(), BUFFERS.values().stream()).toList();
        FAULTS.clear();
        BUFFERS.clear();
        return findings;
    }

    static boolean toleratesStaleReads() {
        return TOLERANT.get();
    }

    static AssertionError fault(String what) {
        AssertionError fault = new AssertionError(what);
        FAULTS.offer(fault);
        return fault;
    }

    /** Memory that is in no heap, such as a page table, is not checked. */
    static void check(long address, long length) {
        for (Shadow shadow : shadows) {
            if (shadow.covers(address)) {
                shadow.check(address, length);
            }
        }
    }

    static synchronized Shadow watch(long base, long capacityBytes) {
        Shadow shadow = new Shadow(base, capacityBytes);
        shadows = Stream.concat(Stream.of(shadow), Stream.of(shadows)).toArray(Shadow[]::new);
        return shadow;
    }

    static synchronized void forget(Shadow shadow) {
        shadows = Stream.of(shadows).filter(other -> other != shadow).toArray(Shadow[]::new);
        shadow.close();
    }

    /** Stands in for C's {@code realloc}. */
    static synchronized long reallocate(long address, int oldBytes, int bytes) {
        if (bytes > SizeClasses.MAX_BYTES) {
            return 0;
        }
        Allocator allocator = bufferAllocator();
        long moved = allocator.heap().addressOf(allocator.allocate(bytes));
        BUFFERS.put(moved, new AssertionError("leak of a buffer of " + bytes + " bytes"));
        if (address != 0) {
            Memory.move(address, moved, Math.min(oldBytes, bytes));
            free(address);
        }
        return moved;
    }

    static synchronized void free(long address) {
        Heap heap = bufferAllocator().heap();
        BUFFERS.remove(address);
        bufferAllocator().free(address - heap.addressOf(0));
        while (heap.releaseChunk()) {
            // Each round returns one chunk to the system.
        }
    }

    private static Allocator bufferAllocator() {
        if (bufferAllocator == null) {
            bufferAllocator = new Allocator(new Heap(1L << 35));
        }
        return bufferAllocator;
    }
}
