package io.streu.client;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/** What a thread must be like to borrow the {@link LendingLoop}, on which all other callers depend. */
final class Borrowers {
    private static final MethodHandle IS_VIRTUAL = findIsVirtual();
    private static final int PROBED_FRAMES = 256;

    private Borrowers() {}

    /** A virtual thread could lose its carrier while it holds the loop, to threads that wait for the loop. */
    static boolean mayBorrow(Thread thread) {
        try {
            return !thread.isInterrupted() && !(boolean) IS_VIRTUAL.invokeExact(thread);
        } catch (Throwable e) {
            throw new IllegalStateException("cannot tell whether a thread is virtual", e);
        }
    }

    /** A runaway recursion must overflow its stack here, and not halfway through a write to the shared connection. */
    static void requireStack() {
        var unused = descend(PROBED_FRAMES);
    }

    private static int descend(int frames) {
        return frames == 0 ? 0 : descend(frames - 1) + 1;
    }

    /** Java 17 has no such method, and no virtual threads. */
    private static MethodHandle findIsVirtual() {
        try {
            return MethodHandles.publicLookup()
                    .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
        } catch (ReflectiveOperationException e) {
            return MethodHandles.dropArguments(MethodHandles.constant(boolean.class, false), 0, Thread.class);
        }
    }
}
