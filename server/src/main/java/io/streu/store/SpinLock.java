package io.streu.store;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock for sections that last nanoseconds: one atomic instruction to take, and a plain store to release.
 *
 * <p>A waiter spins briefly and then naps, since a holder that takes longer is descheduled or running a slow command.
 */
final class SpinLock {
    private static final int SPINS = 512;
    private static final long NAP_NANOS = 20_000;
    private static final VarHandle WORDS = MethodHandles.arrayElementVarHandle(long[].class);
    private static final int STATE = 8;
    private static final int CHANGES = STATE + 1;

    /** The two words in use are in the middle, so that no other object shares their cache line. */
    private final long[] words = new long[CHANGES + STATE];

    void lock() {
        if (!tryLock()) {
            await();
        }
    }

    void unlock() {
        WORDS.setRelease(words, STATE, 0L);
    }

    /** For the holder. The count is kept here because the holder's core has this cache line already. */
    void countChanges(long count) {
        words[CHANGES] += count;
    }

    /** Without the lock it may be a moment old. */
    long changes() {
        return words[CHANGES];
    }

    private boolean tryLock() {
        return WORDS.compareAndSet(words, STATE, 0L, 1L);
    }

    private void await() {
        int spins = 0;
        while ((long) WORDS.getAcquire(words, STATE) != 0 || !tryLock()) {
            if (spins < SPINS) {
                spins++;
                Thread.onSpinWait();
            } else {
                LockSupport.parkNanos(NAP_NANOS);
            }
        }
    }
}
