package io.streu.client;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Collects commands, and gives each its result once they have run together. For one thread. */
final class Transaction implements Runner {
    private final List<Request> requests = new ArrayList<>();
    private final List<CompletableFuture<?>> outcomes = new ArrayList<>();
    private final List<Consumer<List<Reply>>> takers = new ArrayList<>();
    private boolean isSealed;

    @Override
    public <T extends @Nullable Object> CompletableFuture<T> run(
            List<Request> parts, Function<List<Reply>, T> decoder) {
        if (isSealed) {
            throw new IllegalStateException("the transaction is over");
        }
        int first = requests.size();
        requests.addAll(parts);
        CompletableFuture<T> outcome = new Pending<>();
        outcomes.add(outcome);
        takers.add(all -> Runner.settle(
                outcome,
                null,
                () -> decoder.apply(all.subList(first, first + parts.size()).stream()
                        .map(Reply::orThrow)
                        .toList())));
        return outcome;
    }

    /** In a transaction the server never waits, so this is an ordinary command. */
    @Override
    public <T extends @Nullable Object> CompletableFuture<T> runBlocking(Request request, Function<Reply, T> decoder) {
        return run(List.of(request), replies -> decoder.apply(replies.get(0)));
    }

    Request seal() {
        isSealed = true;
        return Request.transaction(requests);
    }

    /** Takes the reply to EXEC, and answers whether it ran. It throws the first error of a command, once all have their results. */
    boolean conclude(Reply reply) {
        if (reply.isNil()) {
            abandon(new CancellationException("a watched key has changed"));
            return false;
        }
        takers.forEach(taker -> taker.accept(reply.list()));
        reply.list().forEach(Reply::orThrow);
        return true;
    }

    void abandon(Throwable cause) {
        isSealed = true;
        outcomes.forEach(outcome -> outcome.completeExceptionally(cause));
    }

    /** Waiting for it before the transaction is sent would never end. */
    private final class Pending<T extends @Nullable Object> extends CompletableFuture<T> {
        @Override
        public T join() {
            requireSealed();
            return super.join();
        }

        @Override
        public T get() throws InterruptedException, ExecutionException {
            requireSealed();
            return super.get();
        }

        private void requireSealed() {
            if (!isSealed) {
                throw new IllegalStateException("a result is there only after the transaction");
            }
        }
    }
}
