package io.streu.session;

import io.streu.store.Entry;
import io.streu.store.Keyspace;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** A client that is blocked on some keys. It lasts from the first try of its request until that is answered, or the client leaves. */
public final class Waiter implements Job {
    /** Why a wait ends with nothing. */
    public enum Dismissal {
        TIMEOUT,
        ERROR
    }

    /** Says whether the request could be answered from one of its keys. It runs on any thread, under that key's lock. */
    public interface Demand {
        /** The index counts the request's keys from 0. */
        boolean isMetBy(int index, Entry entry);

        /** Whether it is certain that a key which does not exist never meets the demand. */
        default boolean needsKey() {
            return false;
        }
    }

    public final Demand demand;
    final Keyspace keyspace;

    /** The queue of each key. This field and the next five are guarded by the monitor of the {@link BlockedClients}. */
    final List<BlockedClients.KeyQueue> queues = new ArrayList<>(1);

    /** The queue that gave it a turn first, if any has. */
    BlockedClients.@Nullable KeyQueue firstTurn;

    /** A later waiter has a higher number. */
    long number;

    /** Whether its request is being answered from a key, so that it is too late to dismiss it. */
    boolean isServed;

    @Nullable
    Dismissal dismissal;

    CompletableFuture<Void> wakeUp = new CompletableFuture<>();

    @Nullable
    Future<?> timer;

    long bytes;
    private final BlockedClients blocked;

    Waiter(BlockedClients blocked, Keyspace keyspace, Demand demand) {
        this.blocked = blocked;
        this.keyspace = keyspace;
        this.demand = demand;
    }

    @Override
    public void close() {
        if (timer != null) {
            timer.cancel(false);
        }
        blocked.remove(this);
    }

    /** Has the request tried again on its own event loop. */
    void wake() {
        wakeUp.complete(null);
    }
}
