package io.streu.session;

import io.streu.cluster.control.Agent;
import io.streu.cluster.replication.ReplicationBarrier;
import io.streu.cluster.replication.Routes;
import io.streu.store.Keyspace;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * WAIT for one client: it counts the replicas of the partitions in which that client has written since its last WAIT.
 */
public final class ReplicaWait {
    private final Map<Keyspace, BitSet> replicated = new HashMap<>();

    private boolean anyPlain;

    /** The WAIT that is under way, or null. */
    private @Nullable Pending pending;

    private record Pending(CompletableFuture<Void> confirmation, CompletableFuture<Boolean> timeout) {}

    /** The number of replicas so far. It is final if there is no event to retry after. */
    public record Answer(int replicas, @Nullable CompletableFuture<?> retryAfter) {}

    boolean isPending() {
        return pending != null;
    }

    public void addPlain() {
        anyPlain = true;
    }

    public BitSet partitionsOf(Keyspace keyspace) {
        return replicated.computeIfAbsent(keyspace, absent -> new BitSet());
    }

    /**
     * Returns how many replicas have this client's writes, or else an event after which to ask again. It needs every
     * lock, so that a replica which the map has just dropped is not counted.
     */
    public Answer poll(Session session, @Nullable Agent agent, long wanted, long timeoutMillis) {
        Pending wait = pending == null ? begin(agent, timeoutMillis) : pending;
        pending = wait;
        boolean isConfirmed = wait.confirmation().isDone();
        int copies = agent == null || !isConfirmed ? 0 : fewestCopies(agent.routes(), session.keyspace);
        if (copies < wanted && !wait.timeout().isDone() && !session.isInExec) {
            CompletableFuture<?> news = !isConfirmed
                    ? wait.confirmation()
                    : agent == null ? wait.timeout() : agent.routes().superseded();
            return new Answer(copies, CompletableFuture.anyOf(news, wait.timeout()));
        }
        wait.timeout().complete(true);
        pending = null;
        replicated.clear();
        anyPlain = false;
        return new Answer(copies, null);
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
