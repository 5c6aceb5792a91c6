package io.streu.session;

import io.streu.store.Store;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** The connected clients. Thread-safe. */
public final class Sessions {
    public final LongAdder accepted = new LongAdder();
    public final LongAdder rejected = new LongAdder();

    public final LongAdder evicted = new LongAdder();
    private final Passwords passwords;
    private final Store store;
    private final Map<Long, Session> byId = new TreeMap<>();
    private long lastId;

    public Sessions(Store store, Passwords passwords) {
        this.passwords = passwords;
        this.store = store;
    }

    /** Starts a session, or returns null if there are {@code maxClients} already. */
    public synchronized @Nullable Session open(ClientConnection connection, int maxClients) {
        if (byId.size() >= maxClients) {
            return null;
        }
        Session session = new Session(++lastId, connection, store.keyspaces().first());
        session.authenticated = !passwords.isRequired();
        byId.put(session.id, session);
        accepted.increment();
        return session;
    }

    public synchronized int count() {
        return byId.size();
    }

    public synchronized @Nullable Session find(long id) {
        return byId.get(id);
    }

    public void countRejection() {
        rejected.increment();
    }

    /** The memory that all sessions hold. */
    synchronized long heldBytes() {
        long total = 0;
        for (Session session : byId.values()) {
            total += session.heldBytes();
        }
        return total;
    }

    public synchronized void close(Session session) {
        byId.remove(session.id);
    }

    /** May be called from any thread. The session leaves the list at once, and its connection closes soon. */
    public void kill(Session session) {
        close(session);
        session.connection.disconnect();
    }

    /** All sessions, oldest first. */
    public synchronized List<Session> all() {
        return List.copyOf(byId.values());
    }
}
