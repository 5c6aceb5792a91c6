package io.streu.client;

import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** A client's blocking calls. It bounds their number, checks that their servers are alive, and withdraws them when the client closes. */
@SuppressWarnings("FutureReturnValueIgnored")
final class BlockingCalls {
    private static final BlockingCall.Reason CLOSED =
            unknown -> new StreuException.Unavailable("the client is closed", unknown, null);

    private final Engine engine;
    private final BlockingPool pool;
    private final Semaphore permits;
    private volatile boolean isClosed;

    /** Both are confined to the event loop. */
    private final Set<BlockingCall> open = new HashSet<>();

    private long probedAtNanos = System.nanoTime();

    BlockingCalls(Engine engine) {
        this.engine = engine;
        this.pool = new BlockingPool(engine);
        this.permits = new Semaphore(engine.settings.maxBlockingCalls());
    }

    /** Starts a call from any thread. One past the bound fails at once, since in a queue it would be held up by the others. */
    BlockingCall submit(Request request, String keyspace) {
        BlockingCall call = new BlockingCall(engine, pool, request, keyspace);
        if (!permits.tryAcquire()) {
            call.completeExceptionally(
                    new StreuException.Unavailable("too many blocking calls are waiting", false, null));
        } else if (!engine.threads.tryOnLoop(() -> start(call))) {
            permits.release();
            call.completeExceptionally(CLOSED.failure(false));
        }
        return call;
    }

    /** Withdraws a call from any thread. The future completes normally when the call has its outcome. */
    CompletableFuture<?> withdraw(BlockingCall call, BlockingCall.Reason reason) {
        engine.threads.tryOnLoop(() -> call.withdraw(reason));
        return bounded(call);
    }

    /** Forgets a call that has its outcome, and answers whether it was open. */
    boolean remove(BlockingCall call) {
        if (!open.remove(call)) {
            return false;
        }
        call.release();
        permits.release();
        return true;
    }

    /** A blocked connection is silent anyway, so a dead server is found by pinging it over a shared one. */
    void check() {
        pool.check();
        long periodNanos = engine.settings.timeoutNanos() / 2;
        if (System.nanoTime() - probedAtNanos > periodNanos) {
            probedAtNanos = System.nanoTime();
            open.stream()
                    .filter(call -> call.elapsedNanos() > periodNanos)
                    .map(BlockingCall::waitsAt)
                    .filter(Objects::nonNull)
                    .distinct()
                    .forEach(this::probe);
        }
    }

    /** Withdraws all calls, and waits for their outcomes. It must not run on the event loop. */
    void close() {
        isClosed = true;
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        Runnable withdrawAll = () -> {
            List<BlockingCall> calls = List.copyOf(open);
            calls.forEach(call -> call.withdraw(CLOSED));
            CompletableFuture.allOf(calls.toArray(CompletableFuture<?>[]::new))
                    .whenComplete((done, failure) -> ended.complete(true));
        };
        if (permits.availablePermits() < engine.settings.maxBlockingCalls() && engine.threads.tryOnLoop(withdrawAll)) {
            bounded(ended).join();
        }
    }

    private void start(BlockingCall call) {
        open.add(call);
        if (isClosed) {
            call.withdraw(CLOSED);
        } else {
            call.start();
        }
    }

    private void probe(Node node) {
        List<BlockingCall> waiting =
                open.stream().filter(call -> node.equals(call.waitsAt())).toList();
        Call ping = engine.submit(Request.keyless("PING", true).at(node), waiting.get(0).keyspace);
        ping.whenComplete((reply, failure) -> {
            if (failure instanceof StreuException.TimedOut) {
                waiting.stream().filter(call -> node.equals(call.waitsAt())).forEach(call -> call.giveUpOn(node));
            }
        });
    }

    /** A withdrawal has a deadline on the event loop. This one is only in case that thread has died. */
    private static CompletableFuture<?> bounded(CompletableFuture<?> withdrawal) {
        return withdrawal
                .handle((result, failure) -> true)
                .completeOnTimeout(false, 2 * BlockingCall.WITHDRAWAL_NANOS, TimeUnit.NANOSECONDS);
    }
}
