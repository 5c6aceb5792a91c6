package io.streu.session;

import io.streu.memory.OutOfRoomException;
import io.streu.store.Change;
import io.streu.store.ChangeListener;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The keys that clients WATCH. Thread-safe.
 *
 * <p>A watch begins, a key changes, and EXEC checks, each under the key's lock. So no change can slip between them.
 */
public final class Watches implements ChangeListener {
    /** What the objects of one watch take, for the limit on clients' memory. */
    private static final int WATCH_BYTES = 200;

    /** What one client watches. */
    public static final class Watcher {
        private final Map<Watched, Boolean> existed = new ConcurrentHashMap<>();
        private volatile boolean changed;
        private final Set<Integer> shards = ConcurrentHashMap.newKeySet(1);
        private long locks;
        private long firstExpiry = Long.MAX_VALUE;
        private long bytes;

        public long locks() {
            return locks;
        }

        public Set<Integer> shards() {
            return shards;
        }

        long bytes() {
            return bytes;
        }

        public boolean isDirty() {
            return changed;
        }

        /** A watched key that has expired counts as changed, whether or not it has been removed yet. */
        public boolean hasSeenChange(long nowMillis) {
            return changed || firstExpiry < nowMillis;
        }
    }

    private record Watched(Keyspace keyspace, String key) {}

    private final Store store;
    private final Map<Watched, Set<Watcher>> watchers = new ConcurrentHashMap<>();
    private final AtomicInteger watching = new AtomicInteger();
    private final AtomicBoolean listening = new AtomicBoolean();

    /**
     * The length of the longest key that was ever watched. A change to a longer key is ignored without copying the key.
     */
    private final AtomicInteger longestKey = new AtomicInteger();

    public Watches(Store store) {
        this.store = store;
    }

    public void add(Session session, Entry entry) {
        listen();
        Watcher watcher = session.watcher == null ? new Watcher() : session.watcher;
        watching.addAndGet(session.watcher == null ? 1 : 0);
        session.watcher = watcher;
        Watched watched = new Watched(entry.keyspace(), entry.key().toString());
        if (watcher.existed.putIfAbsent(watched, entry.exists()) == null) {
            watcher.shards.add(entry.shardNumber());
            watcher.locks |= store.lockOf(entry.key());
            watcher.bytes += WATCH_BYTES + entry.key().length();
            session.connection.countGrowth(WATCH_BYTES);
            watcher.firstExpiry = Math.min(
                    watcher.firstExpiry, entry.expiresAt() == Entry.NEVER ? Long.MAX_VALUE : entry.expiresAt());
            longestKey.accumulateAndGet(entry.key().length(), Math::max);
            watchers.compute(watched, (key, others) -> {
                Set<Watcher> all = others == null ? ConcurrentHashMap.newKeySet(1) : others;
                all.add(watcher);
                return all;
            });
        }
    }

    public void forget(Session session) {
        Watcher watcher = session.watcher;
        if (watcher == null) {
            return;
        }
        session.watcher = null;
        watching.decrementAndGet();
        for (Watched watched : watcher.existed.keySet()) {
            watchers.computeIfPresent(watched, (key, all) -> all.remove(watcher) && all.isEmpty() ? null : all);
        }
    }

    @Override
    public void after(Entry entry, Change change) {
        if (watching.get() > 0 && entry.key().length() <= longestKey.get()) {
            watchers.getOrDefault(new Watched(entry.keyspace(), entry.key().toString()), Set.of())
                    .forEach(watcher -> watcher.changed = true);
        }
    }

    /** A flush changes only the keys that exist. */
    @Override
    public void afterFlush(Keyspace keyspace) {
        watchers.forEach((watched, all) -> {
            for (Watcher watcher : watched.keyspace() == keyspace ? all : Set.<Watcher>of()) {
                if (watcher.existed.getOrDefault(watched, false)) {
                    watcher.changed = true;
                }
            }
        });
    }

    /** A swap changes the keys that exist in either keyspace. */
    @Override
    public void afterSwap(Keyspace first, Keyspace second) {
        watchers.forEach((watched, all) -> {
            boolean isSwapped = watched.keyspace() == first || watched.keyspace() == second;
            if (isSwapped && mayExistInEither(watched.key(), first, second)) {
                all.forEach(watcher -> watcher.changed = true);
            }
        });
    }

    @Override
    public void afterDeparture(int shard) {
        watchers.values()
                .forEach(all -> all.stream()
                        .filter(watcher -> watcher.shards.contains(shard))
                        .forEach(watcher -> watcher.changed = true));
    }

    private static boolean mayExistInEither(String key, Keyspace first, Keyspace second) {
        try {
            return first.contains(key) || second.contains(key);
        } catch (OutOfRoomException e) {
            return true; // The swap has been made and must not fail, whereas a transaction can be tried again.
        }
    }

    /** Listens to the store only from the first WATCH on, so that a server without any pays nothing. */
    private void listen() {
        if (!listening.get()) {
            store.addListener(this);
            listening.set(true);
        }
    }
}
