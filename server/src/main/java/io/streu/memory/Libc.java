package io.streu.memory;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;

/** The few calls that we make to the C library of 64-bit Linux or macOS. */
final class Libc {
    private static final boolean LINUX = System.getProperty("os.name", "").equals("Linux");

    private static final int NO_ACCESS = 0;
    private static final int READ_WRITE = 3;
    private static final int MAP_FIXED = 0x10;
    private static final int MAP_PRIVATE_ANONYMOUS_NORESERVE = LINUX ? 0x4022 : 0x1042;
    private static final int MADV_DONTNEED = 4;
    private static final int MADV_HUGEPAGE = 14;
    private static final int MADV_NOHUGEPAGE = 15;

    private static final FunctionDescriptor RANGE_AND_FLAG =
            FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT);
    private static final MethodHandle MMAP = link(
            "mmap", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG));
    private static final MethodHandle MUNMAP = link("munmap", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG));
    private static final MethodHandle MPROTECT = link("mprotect", RANGE_AND_FLAG);
    private static final MethodHandle MADVISE = link("madvise", RANGE_AND_FLAG);
    private static final MethodHandle REALLOC = link("realloc", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG));
    private static final MethodHandle FREE = link("free", FunctionDescriptor.ofVoid(JAVA_LONG));

    /** The unit in which the kernel maps memory. It is 16 or 64 KB on many ARM machines. */
    static final int PAGE_BYTES = (int) call(
            () -> (int) link("getpagesize", FunctionDescriptor.of(JAVA_INT)).invokeExact());

    private Libc() {}

    /** Reserves addresses with no memory behind them. Returns -1 when the system refuses. */
    static long reserve(long bytes) {
        return map(0, bytes, NO_ACCESS, 0);
    }

    /** Makes reserved addresses usable. They read as zeros, and take memory once written. */
    static boolean commit(long address, long bytes) {
        return call(() -> (int) MPROTECT.invokeExact(address, bytes, READ_WRITE)) == 0;
    }

    /**
     * Returns the memory behind committed addresses to the system. They stay readable. The kernel rounds the length up
     * to whole pages.
     */
    static void discard(long address, long bytes) {
        if (LINUX) {
            advise(address, bytes, MADV_DONTNEED);
        } else {
            map(address, bytes, READ_WRITE, MAP_FIXED);
        }
    }

    /**
     * Huge pages are asked for only with 4 KB pages. With larger pages a huge one is 32 or 512 MB, which is far more
     * than a heap gives back at once.
     */
    static void preferHugePages(long address, long bytes, boolean huge) {
        if (LINUX && PAGE_BYTES == 4096) {
            advise(address, bytes, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
        }
    }

    static void unreserve(long address, long bytes) {
        call(() -> (int) MUNMAP.invokeExact(address, bytes));
    }

    /** Returns 0 when there is no memory, and the old block then stays valid. */
    static long realloc(long address, long bytes) {
        return call(() -> (long) REALLOC.invokeExact(address, bytes));
    }

    static void free(long address) {
        call(() -> {
            FREE.invokeExact(address);
            return 0;
        });
    }

    private static long map(long address, long bytes, int protection, int flags) {
        int allFlags = flags | MAP_PRIVATE_ANONYMOUS_NORESERVE;
        return call(() -> (long) MMAP.invokeExact(address, bytes, protection, allFlags, -1, 0L));
    }

    /** Advice that the kernel refuses costs speed or memory but never data, so its result is not needed. */
    private static void advise(long address, long bytes, int advice) {
        call(() -> (int) MADVISE.invokeExact(address, bytes, advice));
    }

    private static MethodHandle link(String name, FunctionDescriptor signature) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), signature);
    }

    private static long call(NativeCall call) {
        try {
            return call.run();
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new LinkageError("a C function cannot throw", e);
        }
    }

    private interface NativeCall {
        long run() throws Throwable;
    }
}
