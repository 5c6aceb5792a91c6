package io.streu.client;

import io.netty.channel.EventLoop;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** A client's threads: the event loop, and helpers that run users' callbacks. When a callback blocks on a future, another helper stands in. */
final class Threads {
    private static final int MAX_HELPERS = 1024;
    private static final long STOP_MILLIS = 2000;

    private final Set<Thread> started = ConcurrentHashMap.newKeySet();
    private final Set<Runnable> aborts = ConcurrentHashMap.newKeySet();
    private final ForkJoinPool pool = new ForkJoinPool(
            Math.max(2, Runtime.getRuntime().availableProcessors()),
            owner -> adopt(ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(owner), "streu-client-callback"),
            null,
            true,
            0,
            MAX_HELPERS,
            1,
            null,
            1,
            TimeUnit.MINUTES);

    final LendingLoop lending;
    final EventLoop loop;

    /** Once the pool has closed, whoever completes a future runs its callbacks, so that none is left waiting. */
    final Executor helpers = task -> {
        try {
            pool.execute(task);
        } catch (RejectedExecutionException e) {
            task.run();
        }
    };

    /** The supplier says whether the loop may be lent. */
    Threads(BooleanSupplier isIdle) {
        lending = new LendingLoop(body -> adopt(new FastThreadLocalThread(body), "streu-client"), isIdle);
        loop = lending.loop;
    }

    boolean tryOnLoop(Runnable task) {
        try {
            loop.execute(task);
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
    }

    void requireOffLoop() {
        if (loop.inEventLoop()) {
            throw new IllegalStateException("an observer must not make a blocking call");
        }
    }

    /** A future that fails when the client closes, unless it is done by then. */
    @SuppressWarnings("FutureReturnValueIgnored")
    <T> CompletableFuture<T> untilClosed(boolean isWrite) {
        CompletableFuture<T> future = new CompletableFuture<>();
        Runnable abort = () ->
                future.completeExceptionally(new StreuException.Unavailable("the client is closed", isWrite, null));
        aborts.add(abort);
        future.whenComplete((result, failure) -> aborts.remove(abort));
        return future;
    }

    /** Runs a last task on the loop, and waits for the threads to end. A callback that is still running is interrupted in the end. */
    @SuppressWarnings("FutureReturnValueIgnored")
    void close(Runnable last) {
        requireOffLoop();
        tryOnLoop(last);
        loop.shutdownGracefully(0, STOP_MILLIS, TimeUnit.MILLISECONDS).awaitUninterruptibly(2 * STOP_MILLIS);
        aborts.forEach(Runnable::run);
        pool.shutdown();
        if (!started.contains(Thread.currentThread()) && !joinAll()) {
            pool.shutdownNow();
            joinAll();
        }
    }

    private boolean joinAll() {
        long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(STOP_MILLIS);
        try {
            for (Thread thread : started) {
                TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return started.stream().noneMatch(Thread::isAlive);
    }

    private <T extends Thread> T adopt(T thread, String name) {
        started.removeIf(old -> old.getState() == Thread.State.TERMINATED);
        thread.setName(name);
        thread.setDaemon(true);
        started.add(thread);
        return thread;
    }
}
