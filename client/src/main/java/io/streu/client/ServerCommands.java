package io.streu.client;

/** The commands on a single server as a whole, as blocking calls. Thread-safe. */
public final class ServerCommands {
    private final AsyncServerCommands blocking;

    ServerCommands(AsyncServerCommands blocking) {
        this.blocking = blocking;
    }

    /** Exchanges the keys of two databases. A cluster refuses this. */
    public void swapDatabases(int first, int second) {
        blocking.swapDatabases(first, second).join();
    }

    /**
     * Ends a connection's blocking command as if its time had run out, and answers whether it was blocked.
     *
     * @throws IllegalStateException in a cluster, where an id means something only to one node
     */
    public boolean unblock(long clientId) {
        return blocking.unblock(clientId).join();
    }

    /** Does the same as {@link #unblock}, but the command fails with {@code UNBLOCKED}. */
    public boolean unblockWithError(long clientId) {
        return blocking.unblockWithError(clientId).join();
    }
}
