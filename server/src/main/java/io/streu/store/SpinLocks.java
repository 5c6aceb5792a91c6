package io.streu.store;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Numbered locks for sections that last nanoseconds: one atomic instruction to take, and a plain store to release.
 *
 * <p>A waiter spins briefly and then naps, since a holder that takes longer is descheduled or running a slow command.
 * The locks share one array, because following a pointer to each would take as long as the locking itself.
 */
final class SpinLocks {
    private static final int SPINS = 512;
    private static final int MAX_YIELDS = 16;
    private static final long NAP_NANOS = 20_000;
    private static final VarHandle WORDS = MethodHandles.arrayElementVarHandle(long[].class);

    /** Each lock has two cache lines to itself, since processors load lines in pairs. */
    private static final int WORDS_PER_LOCK = 16;

    private final long[] words;

    SpinLocks(int count) {
        words = new long[state(count)];
    }

    void lock(int number) {
        if (!tryLock(number)) {
            await(number, () -> false);
        }
    }

    void unlock(int number) {
        WORDS.setRelease(words, state(number), 0L);
    }

    /**
     * Lets napping waiters go first. Without this, work that goes in slices would retake the lock each time before they
     * woke.
     */
    void yieldToWaiters(int number) {
        for (int i = 0; i < MAX_YIELDS && (long) WORDS.getAcquire(words, napping(number)) > 0; i++) {
            LockSupport.parkNanos(NAP_NANOS);
        }
    }

    boolean tryLock(int number) {
        return WORDS.compareAndSet(words, state(number), 0L, 1L);
    }

    /** Waits for a lock, and answers false if it has given up instead. */
    boolean await(int number, BooleanSupplier givesUp) {
        for (int spins = 0; spins < SPINS; spins++) {
            if (isFree(number) && tryLock(number)) {
                return true;
            }
            Thread.onSpinWait();
        }
        WORDS.getAndAdd(words, napping(number), 1L);
        boolean isTaken = false;
        while (!isTaken && !givesUp.getAsBoolean()) {
            LockSupport.parkNanos(NAP_NANOS);
            isTaken = isFree(number) && tryLock(number);
        }
        WORDS.getAndAdd(words, napping(number), -1L);
        return isTaken;
    }

    private boolean isFree(int number) {
        return (long) WORDS.getAcquire(words, state(number)) == 0;
    }

    /** The first lock keeps its distance from the array's length, which every thread reads. */
    private static int state(int number) {
        return (number + 1) * WORDS_PER_LOCK;
    }

    private static int napping(int number) {
        return state(number) + 1;
    }
}
