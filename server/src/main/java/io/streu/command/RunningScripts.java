package io.streu.command;

import io.streu.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The limits on scripts, and the scripts that are taking a while. Thread-safe.
 *
 * <p>A script that passes {@code busy-reply-threshold} keeps its locks and <em>stalls</em> the store. Event loops then stop
 * waiting for locks and answer {@code BUSY}, and the script's own loop serves its other clients from inside the script.
 */
public final class RunningScripts {
    private static final Logger LOG = LoggerFactory.getLogger(RunningScripts.class);

    /** A server that stops lets a script run for this long. */
    private static final long STOP_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** A script or function that has been running for a moment. */
    public static final class Run {
        public final boolean isFunction;
        public final String name;
        public final List<String> request;
        public final long startedAtNanos;
        private final BooleanSupplier hasWritten;
        private @Nullable CompletableFuture<Boolean> kill;
        private boolean isOverdue;

        public Run(
                boolean isFunction,
                String name,
                List<String> request,
                long startedAtNanos,
                BooleanSupplier hasWritten) {
            this.isFunction = isFunction;
            this.name = name;
            this.request = request;
            this.startedAtNanos = startedAtNanos;
            this.hasWritten = hasWritten;
        }

        private String killCommand() {
            return isFunction ? "FUNCTION KILL" : "SCRIPT KILL";
        }
    }

    /** What a script does next. */
    public enum Order {
        GO_ON,
        SERVE_OTHERS,
        STOP
    }

    /** The memory of the Lua states, and that of the cached scripts with their number. */
    public final AtomicLong luaBytes = new AtomicLong();

    public volatile long cachedBytes;
    public volatile int cachedScripts;

    /** The limits on the memory of one script, and on that of the cache. */
    public volatile long memoryBytes = 256 << 20;

    public volatile long cacheBytes = 64 << 20;

    private final Store store;
    private final List<Run> runs = new ArrayList<>();
    private CompletableFuture<Void> stall = CompletableFuture.completedFuture(null);
    private long busyNanos = TimeUnit.SECONDS.toNanos(5);
    private boolean isStopping;
    private boolean stopsWriters;

    RunningScripts(Store store) {
        this.store = store;
    }

    /** A threshold of 0 means that no script is ever overdue. */
    public synchronized void configure(long busyMillis, long memoryLimit, long cacheLimit) {
        busyNanos = busyMillis == 0 ? Long.MAX_VALUE : TimeUnit.MILLISECONDS.toNanos(busyMillis);
        memoryBytes = memoryLimit;
        cacheBytes = cacheLimit;
    }

    /** A stop that saves must not end a script that has written, or it would save half of that script's work. */
    public synchronized void setStopping(boolean stopping, boolean saves) {
        isStopping = stopping;
        stopsWriters = !saves;
    }

    public synchronized void add(Run run) {
        runs.add(run);
        store.hasLongHolders = true;
        store.activity.report(); // The round's end, which would wake the timers, is far off.
    }

    public synchronized void remove(Run run) {
        runs.remove(run);
        store.hasLongHolders = !runs.isEmpty();
        if (run.kill != null) {
            run.kill.complete(false);
        }
        if (runs.stream().noneMatch(other -> other.isOverdue)) {
            store.isStalled = false;
            stall.complete(null);
        }
    }

    public synchronized List<Run> all() {
        return List.copyOf(runs);
    }

    /** The script's own thread asks, since only that can tell whether the script has written. */
    public synchronized Order orderFor(Run run, long nowNanos) {
        boolean hasWritten = run.hasWritten.getAsBoolean();
        long nanos = nowNanos - run.startedAtNanos;
        CompletableFuture<Boolean> kill = run.kill;
        if (kill != null) {
            run.kill = null;
            kill.complete(!hasWritten);
        }
        if ((kill != null && !hasWritten) || (isStopping && nanos > STOP_NANOS && (stopsWriters || !hasWritten))) {
            return Order.STOP;
        }
        if (!run.isOverdue && nanos >= busyNanos) {
            LOG.warn(
                    "The script {} has run for {} ms, so clients get BUSY. {} ends it unless it has written.",
                    run.name,
                    TimeUnit.NANOSECONDS.toMillis(nanos),
                    run.killCommand());
            run.isOverdue = true;
            stall = stall.isDone() ? new CompletableFuture<>() : stall;
            store.isStalled = true;
        }
        // The store must stay stalled for as long as any script serves others, or they would wait for their own thread.
        run.isOverdue |= store.isStalled;
        return run.isOverdue ? Order.SERVE_OTHERS : Order.GO_ON;
    }

    /** Asks a script or a function to end, or returns null if none is running. The answer is whether it did. */
    public synchronized @Nullable CompletableFuture<Boolean> kill(boolean isFunction) {
        CompletableFuture<Boolean> any = null;
        for (Run run : runs) {
            if (run.isFunction == isFunction) {
                run.kill = run.kill == null ? new CompletableFuture<>() : run.kill;
                any = any == null ? run.kill : any.thenCombine(run.kill, Boolean::logicalOr);
            }
        }
        return any;
    }

    /** Completes when the store is not stalled. */
    public synchronized CompletableFuture<Void> stallEnded() {
        return stall;
    }

    public synchronized String busyError() {
        return "BUSY Redis is busy running a script. You can only call "
                + runs.stream().findFirst().map(Run::killCommand).orElse("SCRIPT KILL") + " or SHUTDOWN NOSAVE.";
    }
}
