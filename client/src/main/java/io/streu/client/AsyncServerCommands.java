package io.streu.client;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The commands on a single server as a whole, as futures. Thread-safe. */
public final class AsyncServerCommands {
    private final Commands<?, ?> commands;
    private final Topology topology;

    AsyncServerCommands(Commands<?, ?> commands, Topology topology) {
        this.commands = commands;
        this.topology = topology;
    }

    /** Exchanges the keys of two databases. A cluster refuses this. */
    public CompletableFuture<@Nullable Void> swapDatabases(int first, int second) {
        return commands.write("SWAPDB").words(first, second).runForNothing();
    }

    /**
     * Ends a connection's blocking command as if its time had run out, and answers whether it was blocked.
     *
     * @throws IllegalStateException in a cluster, where an id means something only to one node
     */
    public CompletableFuture<Boolean> unblock(long clientId) {
        return unblocking(clientId, "TIMEOUT");
    }

    /** Does the same as {@link #unblock}, but the command fails with {@code UNBLOCKED}. */
    public CompletableFuture<Boolean> unblockWithError(long clientId) {
        return unblocking(clientId, "ERROR");
    }

    private CompletableFuture<Boolean> unblocking(long clientId, String outcome) {
        if (topology.isCluster()) {
            throw new IllegalStateException("a client's id belongs to one node of a cluster; use a session");
        }
        return commands.write("CLIENT").words("UNBLOCK", clientId, outcome).runForBoolean();
    }
}
