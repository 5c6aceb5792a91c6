package io.streu.session;

import io.streu.cluster.control.Agent;
import io.streu.cluster.replication.ReplicationBarrier;
import io.streu.cluster.replication.Routes;
import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.RetryException;
import io.streu.store.Keyspace;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** WAIT for one client: it counts the replicas of the places where that client has written since its last WAIT. */
public final class ReplicaWait {
    private final Map<Keyspace, BitSet> replicated = new HashMap<>();

    private boolean anyPlain;

    /** Not null while a WAIT is under way. */
    private @Nullable Pending pending;

    private record Pending(CompletableFuture<Void> confirmation, CompletableFuture<Boolean> timeout) {}

    boolean isPending() {
        return pending != null;
    }

    public void addPlain() {
        anyPlain = true;
    }

    public BitSet partitionsOf(Keyspace keyspace) {
        return replicated.computeIfAbsent(keyspace, absent -> new BitSet());
    }

    /** Needs every lock, so that a replica which the map has just dropped is not counted. It comes again until it can answer. */
    public static void await(Call call) {
        long wanted = call.integer(1);
        if (!call.arg(2).isLong() || call.integer(2) < 0) {
            throw CommandException.because(
                    call.arg(2).isLong() ? "timeout is negative" : "timeout is not an integer or out of range");
        }
        call.reply.integer(call.session().replicaWait.await(call, wanted, call.integer(2)));
    }

    private int await(Call call, long wanted, long timeoutMillis) {
        Agent agent = call.server.agent;
        Pending wait = pending == null ? begin(agent, timeoutMillis) : pending;
        pending = wait;
        boolean isConfirmed = wait.confirmation().isDone();
        int copies = agent == null || !isConfirmed ? 0 : fewestCopies(agent.routes(), call.session().keyspace);
        if (copies < wanted && !wait.timeout().isDone() && !call.session().isInExec) {
            CompletableFuture<?> news = !isConfirmed
                    ? wait.confirmation()
                    : agent == null ? wait.timeout() : agent.routes().superseded();
            throw new RetryException(CompletableFuture.anyOf(news, wait.timeout()));
        }
        wait.timeout().complete(true);
        pending = null;
        replicated.clear();
        anyPlain = false;
        return copies;
    }

    private Pending begin(@Nullable Agent agent, long timeoutMillis) {
        CompletableFuture<Boolean> timeout = new CompletableFuture<>();
        return new Pending(
                agent == null ? CompletableFuture.completedFuture(null) : confirmation(agent.newBarrier()),
                timeoutMillis == 0 ? timeout : timeout.completeOnTimeout(true, timeoutMillis, TimeUnit.MILLISECONDS));
    }

    private CompletableFuture<Void> confirmation(ReplicationBarrier barrier) {
        replicated.values().forEach(partitions -> partitions.stream().forEach(barrier::include));
        return barrier.release();
    }

    /** A replica that is in sync has every write that has been confirmed. */
    private int fewestCopies(Routes routes, Keyspace selected) {
        return anyPlain
                ? 0
                : replicated.entrySet().stream()
                        .flatMapToInt(written -> written.getValue().stream()
                                .map(partition ->
                                        routes.fewestCopies(written.getKey().number(), partition)))
                        .min()
                        .orElseGet(() -> selected.isReplicated() ? routes.fewestCopies(selected.number(), -1) : 0);
    }
}
