package io.streu.cli;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;

/** What the process does with signals, where that differs from the JVM's choice. */
final class Signals {
    private static final int SIGHUP = 1;
    private static final long SIG_IGN = 1;

    private Signals() {}

    /** Log rotators and reload scripts send SIGHUP to Redis, which ignores it. The JVM would stop. */
    static void ignoreHangUp() {
        Linker linker = Linker.nativeLinker();
        try {
            long unused = (long) linker.downcallHandle(
                            linker.defaultLookup().findOrThrow("signal"),
                            FunctionDescriptor.of(JAVA_LONG, JAVA_INT, JAVA_LONG))
                    .invokeExact(SIGHUP, SIG_IGN);
        } catch (Throwable e) {
            throw new LinkageError("the C library's signal cannot be called", e);
        }
    }
}
