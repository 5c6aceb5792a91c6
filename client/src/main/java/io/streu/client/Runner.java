package io.streu.client;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What happens to a command once it is defined: it is awaited, left to a future, or queued in a transaction. */
interface Runner {
    /** The decoder gets one reply for each request, and never runs on the event loop. */
    <T extends @Nullable Object> CompletableFuture<T> run(List<Request> requests, Function<List<Reply>, T> decoder);

    /** Runs one request, which may be one that blocks. */
    default <T extends @Nullable Object> CompletableFuture<T> runOne(Request request, Function<Reply, T> decoder) {
        return request.block() == null
                ? run(List.of(request), replies -> decoder.apply(replies.get(0)))
                : runBlocking(request, decoder);
    }

    /** Runs a request that may wait in the server. */
    <T extends @Nullable Object> CompletableFuture<T> runBlocking(Request request, Function<Reply, T> decoder);

    /** Waits in the caller's thread, so its futures are always complete. */
    record Blocking(Engine engine, String keyspace) implements Runner {
        @Override
        public <T extends @Nullable Object> CompletableFuture<T> run(
                List<Request> requests, Function<List<Reply>, T> decoder) {
            return CompletableFuture.completedFuture(
                    decoder.apply(await(engine, () -> engine.submitToAwait(requests, keyspace))));
        }

        /** Submits some calls together, and waits for their replies. */
        static List<Reply> await(Engine engine, Supplier<List<Call>> submitter) {
            engine.threads.requireOffLoop();
            List<Call> calls = submitter.get();
            // The engine keeps the deadline. This one is only in case its thread has died.
            Failures.await(together(calls), 2 * engine.settings.timeoutNanos(), () -> {
                calls.forEach(call -> call.cancel(false));
                return calls.stream().anyMatch(Call::isOutcomeUnknown);
            });
            return replies(calls);
        }

        /** An interrupt withdraws the call. If it had been served by then, the caller gets the result and stays interrupted. */
        @Override
        public <T extends @Nullable Object> CompletableFuture<T> runBlocking(
                Request request, Function<Reply, T> decoder) {
            engine.threads.requireOffLoop();
            if (Thread.currentThread().isInterrupted()) {
                throw new StreuException("interrupted", false, new InterruptedException());
            }
            BlockingCall call = engine.blocking.submit(request, keyspace);
            try {
                // The call keeps its deadline. This one is only in case the event loop has died.
                long limitNanos = call.block.nanos() + 2 * engine.settings.timeoutNanos();
                call.handle((reply, failure) -> true).get(limitNanos, TimeUnit.NANOSECONDS);
            } catch (InterruptedException e) {
                engine.blocking
                        .withdraw(call, unknown -> new StreuException("interrupted", unknown, e))
                        .join();
                Thread.currentThread().interrupt();
            } catch (ExecutionException | TimeoutException e) {
                throw new StreuException.TimedOut("no answer in time", !request.isRead(), e);
            }
            return CompletableFuture.completedFuture(decoder.apply(Failures.await(call, 0, call::isOutcomeUnknown)));
        }
    }

    record Async(Engine engine, String keyspace) implements Runner {
        @Override
        @SuppressWarnings("FutureReturnValueIgnored")
        public <T extends @Nullable Object> CompletableFuture<T> run(
                List<Request> requests, Function<List<Reply>, T> decoder) {
            List<Call> calls = submit(requests, request -> engine.submit(request, keyspace));
            CompletableFuture<T> outcome = new CompletableFuture<>();
            together(calls)
                    .whenCompleteAsync(
                            (done, failure) -> settle(outcome, failure, () -> decoder.apply(replies(calls))),
                            engine.threads.helpers);
            outcome.whenComplete((result, failure) -> calls.forEach(call -> call.cancel(false)));
            return outcome;
        }

        @Override
        public <T extends @Nullable Object> CompletableFuture<T> runBlocking(
                Request request, Function<Reply, T> decoder) {
            return new BlockingFuture<>(engine, engine.blocking.submit(request, keyspace), decoder);
        }
    }

    static <T extends @Nullable Object> void settle(
            CompletableFuture<T> outcome, @Nullable Throwable failure, Supplier<T> result) {
        try {
            var unused = failure == null
                    ? outcome.complete(result.get())
                    : outcome.completeExceptionally(Failures.unwrap(failure));
        } catch (RuntimeException | Error e) {
            outcome.completeExceptionally(e);
        }
    }

    static List<Call> submit(List<Request> requests, Function<Request, Call> submitter) {
        List<Call> calls = new ArrayList<>(requests.size());
        requests.forEach(request -> calls.add(submitter.apply(request)));
        return calls;
    }

    /** If one part of a write fails, others may have run, and the caller cannot tell which. */
    private static CompletableFuture<?> together(List<Call> calls) {
        return calls.size() == 1
                ? calls.get(0)
                : CompletableFuture.allOf(calls.toArray(CompletableFuture<?>[]::new))
                        .exceptionally(failure -> {
                            Throwable cause = Failures.unwrap(failure);
                            boolean isPartial = calls.stream().anyMatch(Call::isOutcomeUnknown)
                                    && !(cause instanceof StreuException ours && ours.isOutcomeUnknown());
                            throw new CompletionException(
                                    isPartial
                                            ? new StreuException(
                                                    "it failed for some keys: " + cause.getMessage(), true, cause)
                                            : cause);
                        });
    }

    private static List<Reply> replies(List<Call> calls) {
        return calls.size() == 1
                ? List.of(calls.get(0).join())
                : calls.stream().map(Call::join).toList();
    }
}
