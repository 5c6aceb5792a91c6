package io.streu.cluster.transport;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Threads that end together. Each must end when it is interrupted, or when its socket is closed. */
final class Threads implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Threads.class);
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private static final long CLOSE_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Set<Thread> running = ConcurrentHashMap.newKeySet();
    private boolean closed;

    static void pause() {
        LockSupport.parkNanos(PAUSE_NANOS);
    }

    /** After {@link #close}, the thread is not started. */
    synchronized Thread start(String name, Runnable body) {
        Thread thread = Thread.ofPlatform().name(name).daemon().unstarted(() -> guarded(body));
        if (!closed) {
            running.removeIf(old -> !old.isAlive()); // one that removed itself could outlive close()
            running.add(thread);
            thread.start();
        }
        return thread;
    }

    /** Runs a task ten times a second. */
    void repeat(String name, Runnable task) {
        loop(name, () -> {
            task.run();
            return PAUSE_NANOS;
        });
    }

    /**
     * Runs a task again after the nanoseconds that it returns, or when the thread is unparked. It goes on after a
     * failure.
     */
    Thread loop(String name, LongSupplier task) {
        return start(name, () -> {
            while (!Thread.currentThread().isInterrupted()) {
                if (!guarded(() -> LockSupport.parkNanos(task.getAsLong()))) {
                    pause();
                }
            }
        });
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        running.forEach(Thread::interrupt); // all at once, since one that is slow may use up the time
        long deadline = System.nanoTime() + CLOSE_NANOS;
        for (Thread thread : running) {
            while (thread.isAlive() && System.nanoTime() - deadline < 0) {
                thread.interrupt();
                LockSupport.parkNanos(PAUSE_NANOS / 100);
            }
        }
    }

    private static boolean guarded(Runnable body) {
        try {
            body.run();
            return true;
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("Cluster work failed", e);
            return false;
        }
    }
}
