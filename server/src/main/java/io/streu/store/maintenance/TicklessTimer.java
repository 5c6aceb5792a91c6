package io.streu.store.maintenance;

import io.streu.store.Activity;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Repeats a task while the server is active, and skips the ticks that would find nothing to do.
 *
 * <p>After a whole period without {@link Activity}, the timer sleeps for as long as its task allows. Activity wakes it,
 * and the task then runs when it would have run anyway. A busy server's timers never sleep, so its threads do not have
 * to wake each other.
 */
public final class TicklessTimer {
    /** The delay of a task that needs no tick until there is activity. */
    public static final long FOREVER = Long.MAX_VALUE;

    private static final Logger LOG = LoggerFactory.getLogger(TicklessTimer.class);

    /** Deadlines are times of day. The clock may be set forward, so a timer that waits for one looks again this often. */
    private static final long MAX_WAIT_MILLIS = 1000;

    public interface Task {
        /** Does what is due, and returns the milliseconds for which nothing more will be, unless there is activity. */
        long tick();
    }

    private enum State {
        ACTIVE,

        /** There has been no activity since the last tick began. */
        QUIET,

        ASLEEP
    }

    private final ScheduledExecutorService thread;
    private final Activity activity;
    private final long periodMillis;
    private final Task task;
    private final AtomicReference<State> state = new AtomicReference<>(State.ACTIVE);
    private @Nullable ScheduledFuture<?> nextTick;
    private long tickedAtNanos;

    private TicklessTimer(ScheduledExecutorService thread, Activity activity, long periodMillis, Task task) {
        this.thread = thread;
        this.activity = activity;
        this.periodMillis = periodMillis;
        this.task = task;
    }

    /** Starts a timer that lasts as long as the executor, which must have one thread. It goes on after a failure. */
    public static void start(ScheduledExecutorService thread, Activity activity, long periodMillis, Task task) {
        TicklessTimer timer = new TicklessTimer(thread, activity, periodMillis, task);
        activity.addListener(timer::wake);
        timer.execute(() -> timer.tickAfter(periodMillis));
    }

    private void tick() {
        boolean wasQuiet = state.getAndSet(State.QUIET) != State.ACTIVE;
        activity.arm();
        long idleMillis = runTask();
        tickedAtNanos = System.nanoTime();
        nextTick = null;
        if (!wasQuiet || idleMillis <= periodMillis || !state.compareAndSet(State.QUIET, State.ASLEEP)) {
            tickAfter(periodMillis);
        } else if (idleMillis != FOREVER) {
            tickAfter(Math.min(idleMillis, MAX_WAIT_MILLIS));
        }
    }

    private long runTask() {
        try {
            return task.tick();
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("Background work failed", e);
            return 0;
        }
    }

    private void wake() {
        if (state.getAndSet(State.ACTIVE) == State.ASLEEP) {
            execute(this::resumeTicking);
        }
    }

    private void resumeTicking() {
        long sleptMillis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - tickedAtNanos);
        long delayMillis = periodMillis - sleptMillis % periodMillis;
        if (nextTick == null || (nextTick.getDelay(TimeUnit.MILLISECONDS) > delayMillis && nextTick.cancel(false))) {
            tickAfter(delayMillis);
        }
    }

    private void tickAfter(long delayMillis) {
        if (!thread.isShutdown()) {
            nextTick = thread.schedule(this::tick, delayMillis, TimeUnit.MILLISECONDS);
        }
    }

    private void execute(Runnable step) {
        try {
            thread.execute(step);
        } catch (RejectedExecutionException e) {
            // The thread has ended, and the timer with it.
        }
    }
}
