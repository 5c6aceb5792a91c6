package io.streu.client;

import io.netty.channel.EventLoop;
import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoRegistration;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandle;
import io.netty.util.concurrent.ScheduledFuture;
import java.io.IOException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An event loop that a lone caller may borrow, to write its request and read the reply itself.
 *
 * <p><b>Why.</b> A call that goes through the loop's own thread wakes that thread, and is woken by it in turn. On a fast
 * network those two wake-ups take as long as the round trip. Many callers share that cost, and gain by being batched. A
 * lone caller only loses.
 *
 * <p><b>What is lent.</b> It is the loop, and not a socket. To be "on the loop" is to hold a lock, which the own thread
 * lets go of only while it sleeps. A borrower takes the lock and runs the code that the own thread would have run, so
 * TLS, redirects and the order of replies need no second path. This is the pattern of leader and followers, with one
 * standing leader to fall back on.
 *
 * <p><b>Who is woken.</b> The reply must wake the borrower alone. So after a few lone calls the own thread moves the
 * sockets that carry nothing but replies to a second selector. It keeps the others, on which pushes arrive, and all
 * tasks and timers. A borrower waits without the lock, so it delays none of those.
 *
 * <p><b>Taking it back.</b> Whenever the own thread wakes and finds a borrower, or would sleep while a call is waiting,
 * it takes the sockets back. The borrower then waits for its future like any other caller. This one rule covers a
 * second caller, a deadline, a reconnection and closing the client, since each is a task or a timer. A push, or the
 * engine's check every 100 ms, ends a loan in the same way if it comes during a call. A borrower that is interrupted
 * just leaves, and wakes the own thread to read the reply. The sockets do not block, so an interrupt does not close
 * them.
 *
 * <p><b>Between calls</b> nobody waits on the lent sockets. So a borrower polls them before it writes, unless a
 * borrower has seen them within {@link #FRESH_POLL_NANOS}, and the own thread does when it wakes and finds no borrower.
 * That is how a connection that the server has closed is noticed before a request is written to it.
 */
final class LendingLoop implements IoHandler {
    private static final Logger LOG = LoggerFactory.getLogger(StreuClient.class);

    /** Moving the sockets takes system calls, so one lone call among many that overlap must not cause it. */
    private static final int LONE_CALLS_BEFORE_LENDING = 4;

    /** A sleeping thread would take this long to notice a closed connection too, so a poll this recent is enough. */
    private static final long FRESH_POLL_NANOS = TimeUnit.MICROSECONDS.toNanos(20);

    /** A failure that repeats must not take a whole processor, or flood the log. */
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    final EventLoop loop;

    private final BooleanSupplier isIdle;
    private final Selectors selectors = new Selectors(this::wakeup);
    private final ReentrantLock lock = new ReentrantLock();
    private final AtomicBoolean isAsleep = new AtomicBoolean();
    private volatile @Nullable Thread borrower;

    /** What a borrower has thrown. It may have left a link halfway through a write or a read, so none is used again. */
    private volatile @Nullable Throwable borrowerFailure;

    /** When a borrower last saw the state of the lent sockets. */
    private long polledAtNanos = System.nanoTime();

    /** How many calls in a row have found no other waiting. It is only a hint, so a lost update does no harm. */
    private volatile int loneCalls;

    /** The supplier says, to any thread, whether the client is open and no call is waiting. */
    LendingLoop(ThreadFactory threads, BooleanSupplier isIdle) {
        this.isIdle = isIdle;
        this.loop = new SingleThreadIoEventLoop(null, threads, executor -> this) {
            // The field is also set while the borrower waits without the lock. That is safe, because the borrower runs
            // none of the loop's code until it has the lock again, and clears the field before it leaves.
            @Override
            public boolean inEventLoop(Thread thread) {
                return super.inEventLoop(thread) || thread.equals(borrower);
            }

            // A borrower runs no tasks or timers, so one that it adds must wake the own thread.
            @Override
            public void execute(Runnable task) {
                super.execute(task);
                LendingLoop.this.wakeup();
            }

            @Override
            public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
                ScheduledFuture<?> timer = super.schedule(task, delay, unit);
                LendingLoop.this.wakeup();
                return timer;
            }
        };
    }

    /** On the loop. It marks a link on which the server speaks only when it is asked. */
    void allowLending(Link link) {
        selectors.allowLending(link);
    }

    /**
     * If this caller is alone, sends on the loop from its thread, and reads until it is answered or the loop is taken
     * back. Otherwise it does nothing, and answers false.
     */
    boolean tryRunOnCaller(Runnable send, BooleanSupplier isAnswered) {
        if (!countIfAlone() || !tryBorrow()) {
            return false;
        }
        try {
            if (System.nanoTime() - polledAtNanos > FRESH_POLL_NANOS) {
                selectors.pollLent();
            }
            send.run();
            while (!isAnswered.getAsBoolean() && awaitInput()) {
                polledAtNanos = System.nanoTime();
                selectors.handleLent();
            }
            return true;
        } catch (RuntimeException | Error e) {
            borrowerFailure = e; // This thread may have no stack left, so the own thread does the closing.
            throw e;
        } finally {
            giveBack();
        }
    }

    private boolean countIfAlone() {
        boolean isAlone = isIdle.getAsBoolean() && Borrowers.mayBorrow(Thread.currentThread());
        int counted = loneCalls;
        int count = isAlone ? Math.min(counted + 1, LONE_CALLS_BEFORE_LENDING) : 0;
        if (count != counted) {
            loneCalls = count;
        }
        return isAlone;
    }

    private boolean tryBorrow() {
        if (!selectors.isLent()) {
            return false;
        }
        Borrowers.requireStack();
        if (!lock.tryLock()) {
            return false;
        }
        if (borrower != null || borrowerFailure != null || !selectors.isLent() || !isIdle.getAsBoolean()) {
            lock.unlock();
            return false;
        }
        borrower = Thread.currentThread();
        return true;
    }

    /**
     * Lets go of the lock, waits, and answers whether the borrower may go on. After true it holds the lock again. After
     * false it may or may not, so {@link #giveBack} asks.
     */
    private boolean awaitInput() {
        lock.unlock();
        if (!selectors.awaitLent() || Thread.currentThread().isInterrupted()) {
            return false;
        }
        // If the own thread has the lock, it is about to take the sockets back. It may also have done so already.
        return lock.tryLock() && selectors.isLent();
    }

    private void giveBack() {
        borrower = null;
        if (lock.isHeldByCurrentThread()) {
            lock.unlock();
        }
        if (borrowerFailure != null || !isIdle.getAsBoolean()) {
            wakeup();
        }
    }

    @Override
    @SuppressWarnings("LockNotBeforeTry") // The own thread holds it for life, except while it sleeps.
    public void initialize() {
        lock.lock();
    }

    /** The own thread's turn at the sockets. Netty runs the tasks and timers between two of these. */
    @Override
    public int run(IoHandlerContext context) {
        try {
            return takeTurn(context);
        } catch (RuntimeException e) {
            LOG.warn("The client's event loop failed, and goes on after a pause", e);
            LockSupport.parkNanos(PAUSE_NANOS);
            return 0;
        }
    }

    private int takeTurn(IoHandlerContext context) {
        if (borrower == null && loneCalls == LONE_CALLS_BEFORE_LENDING && isIdle.getAsBoolean()) {
            selectors.setLent(true);
        } else {
            takeBack();
        }
        sleep(context);
        if (borrower == null) {
            selectors.pollLent();
        } else {
            takeBack();
        }
        return selectors.handleOwn();
    }

    private void takeBack() {
        if (selectors.isLent()) {
            loneCalls = 0;
            selectors.setLent(false);
        }
    }

    /** The flag is raised before the look at the tasks, so a new task is either seen or followed by a wake-up. */
    private void sleep(IoHandlerContext context) {
        isAsleep.set(true);
        long nanos = context.canBlock() ? context.delayNanos(System.nanoTime()) : 0;
        lock.unlock();
        try {
            selectors.awaitOwn(nanos);
        } finally {
            isAsleep.set(false);
            lock.lock();
            closeLinksIfBorrowerFailed();
        }
    }

    private void closeLinksIfBorrowerFailed() {
        Throwable failure = borrowerFailure;
        if (failure != null) {
            borrowerFailure = null;
            takeBack();
            selectors.closeLendable(new IOException("a caller failed while it used the connection", failure));
        }
    }

    @Override
    public void wakeup() {
        if (isAsleep.compareAndSet(true, false)) {
            selectors.wakeOwn();
        }
    }

    @Override
    public IoRegistration register(IoHandle handle) throws IOException {
        return selectors.register((NioIoHandle) handle);
    }

    @Override
    public boolean isCompatible(Class<? extends IoHandle> type) {
        return NioIoHandle.class.isAssignableFrom(type);
    }

    @Override
    public void prepareToDestroy() {
        selectors.closeChannels();
    }

    @Override
    public void destroy() {
        selectors.close();
    }
}
