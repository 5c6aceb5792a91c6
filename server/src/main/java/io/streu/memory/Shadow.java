package io.streu.memory;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.concurrent.atomic.LongAdder;

/**
 * The state of every four bytes of one heap, in a byte each, as in AddressSanitizer (Serebryany and others, 2012). Only
 * the {@link MemoryChecker} keeps shadows. Thread-safe, as far as the blocks themselves are used safely.
 */
final class Shadow implements AutoCloseable {
    private static final int GRAIN_SHIFT = 2;

    private static final byte OUTSIDE = 0;
    private static final byte FIRST = 1;
    private static final byte LIVE = 2;
    private static final byte FREED = 3;

    private final long base;
    private final long capacityBytes;
    private final MemorySegment states;
    private final LongAdder liveBytes = new LongAdder();

    Shadow(long base, long capacityBytes) {
        this.base = base;
        this.capacityBytes = capacityBytes;
        long bytes = capacityBytes >> GRAIN_SHIFT;
        long address = Libc.reserve(bytes);
        if (address == -1 || !Libc.commit(address, bytes)) {
            throw new OutOfRoomException("the system refuses to reserve memory for checking");
        }
        states = MemorySegment.ofAddress(address).reinterpret(bytes);
    }

    boolean covers(long address) {
        return Long.compareUnsigned(address - base, capacityBytes) < 0;
    }

    long liveBytes() {
        return liveBytes.sum();
    }

    void allocated(long block, int bytes) {
        mark(block, bytes, LIVE);
        mark(block, 1 << GRAIN_SHIFT, FIRST);
        mark(block + bytes, MemoryChecker.RED_ZONE_BYTES, OUTSIDE);
        liveBytes.add(bytes);
    }

    void requireLive(long block) {
        if (stateAt(block) != FIRST) {
            throw MemoryChecker.fault(
                    (stateAt(block) == FREED ? "double free" : "free of what is no block") + " at " + block);
        }
    }

    void freed(long block, int bytes) {
        mark(block, bytes, FREED);
        liveBytes.add(-bytes);
    }

    /** A range that leaves its block runs into the red zone after it. */
    void check(long address, long length) {
        long offset = address - base;
        for (long at = offset & -(1 << GRAIN_SHIFT); at < offset + length && length > 0; at += 1 << GRAIN_SHIFT) {
            byte state = stateAt(at);
            if ((state == OUTSIDE || state == FREED) && !MemoryChecker.toleratesStaleReads()) {
                throw MemoryChecker.fault((state == FREED ? "use after free" : "access out of bounds") + " of " + length
                        + " bytes at " + offset);
            }
        }
    }

    @Override
    public void close() {
        Libc.unreserve(states.address(), states.byteSize());
    }

    private byte stateAt(long offset) {
        return states.get(ValueLayout.JAVA_BYTE, offset >> GRAIN_SHIFT);
    }

    private void mark(long offset, int bytes, byte state) {
        states.asSlice(offset >> GRAIN_SHIFT, bytes >> GRAIN_SHIFT).fill(state);
    }
}
