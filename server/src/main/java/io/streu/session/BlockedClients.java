package io.streu.session;

import static java.util.Objects.requireNonNull;

import io.streu.hash.Key;
import io.streu.store.Access;
import io.streu.store.Change;
import io.streu.store.ChangeListener;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The clients that wait for keys, as in BLPOP. Thread-safe; its monitor may be taken under the store's locks, and never the other way round.
 *
 * <p>Each key has a queue of waiters, oldest first. When a change meets a waiter's demand, that waiter gets the key's <em>turn</em>
 * and is woken. Its request then runs again on its own event loop, as any request does: under its locks, and so only after the
 * command or transaction that woke it, and with the usual checks, redirects and wait for replicas. Nothing is taken for a client
 * before that, so one that times out or leaves only passes its turn on.
 *
 * <p>While a key's turn is given, other requests for that key are postponed. So the waiters seem to be served at once, as in Redis.
 * A waiter may feed other keys, as BLMOVE does, so what is postponed waits for the whole {@link Cascade}. The client that set it off
 * waits too, whichever keys it asks for next. A waiter never waits for a cascade, so cascades cannot wait for each other.
 *
 * <p>It listens to the store only while somebody waits.
 */
public final class BlockedClients implements ChangeListener {
    /** What the objects for one key of a waiter take, for the limit on clients' memory. */
    private static final int KEY_BYTES = 300;

    private static final int FILTER_SLOTS = 1 << 14;

    private record Place(Keyspace keyspace, String key) {}

    /** The waiters of one key, each with the index that the key has in its request. */
    static final class KeyQueue {
        private final Place place;
        private final int filterSlot;
        private final Map<Waiter, Integer> waiters = new LinkedHashMap<>(2);
        private @Nullable Waiter turn;
        private int shard;

        /** How many of the waiters could be answered while the key does not exist. */
        private int absenceWaiters;

        /** Null while nobody has the turn. */
        private @Nullable Cascade cascade;

        private KeyQueue(Place place, int filterSlot) {
            this.place = place;
            this.filterSlot = filterSlot;
        }
    }

    /** The serving of the keys that one command has made ready, and of those that their waiters make ready in turn. */
    private static final class Cascade {
        private final CompletableFuture<Void> served = new CompletableFuture<>();

        /** Waiters that came after this one do not prolong the cascade, or a ring of clients could keep it going for ever. */
        private final long lastWaiter;

        private int openQueues;

        private Cascade(long lastWaiter) {
            this.lastWaiter = lastWaiter;
        }
    }

    /** What a woken request does next: it answers from the key with this index, or gives up, or waits for an event. */
    public record Verdict(
            int index,
            Waiter.@Nullable Dismissal dismissal,
            @Nullable CompletableFuture<?> event) {}

    private final Store store;
    private final Map<Place, KeyQueue> queues = new HashMap<>();
    private final Set<KeyQueue> serving = new HashSet<>();
    private volatile boolean isServing;
    private long lastWaiter;

    /** The cascade that the request on each thread has begun or is part of. A listener knows of that request only its thread. */
    private final Map<Thread, Cascade> causes = new ConcurrentHashMap<>();

    /** Counts the queues by their keys' hashes, so that most changes pass without the monitor. A key's lock makes its count visible. */
    private int[] filter = {0};

    public BlockedClients(Store store) {
        this.store = store;
    }

    /**
     * Makes a session wait for some keys, whose locks are held.
     *
     * @param timeoutMillis 0 for no limit
     */
    public Waiter add(Session session, int keys, IntFunction<Entry> entries, long timeoutMillis, Waiter.Demand demand) {
        session.endJob();
        Waiter waiter = new Waiter(this, session.keyspace, demand);
        session.job = waiter;
        for (int index = 0; index < keys; index++) {
            Entry entry = entries.apply(index);
            enqueue(waiter, index, entry);
            waiter.bytes += KEY_BYTES + entry.key().length();
            session.connection.countGrowth(KEY_BYTES);
        }
        if (timeoutMillis > 0) {
            waiter.timer = session.connection.schedule(timeoutMillis, () -> dismiss(waiter, Waiter.Dismissal.TIMEOUT));
        }
        return waiter;
    }

    /** Decides what a waiter does now. The locks of its keys are held. */
    public synchronized Verdict decide(Waiter waiter, IntFunction<Entry> entries) {
        if (waiter.dismissal != null) {
            return new Verdict(-1, waiter.dismissal, null);
        }
        int chosen = -1;
        for (int index = 0; index < waiter.queues.size(); index++) {
            KeyQueue queue = waiter.queues.get(index);
            Entry entry = entries.apply(index);
            if (queue.turn == waiter || (queue.turn == null && waiter.demand.isMetBy(index, entry))) {
                giveTurn(queue, entry);
            }
            if (queue.turn == waiter && (chosen < 0 || queue == waiter.firstTurn)) {
                chosen = requireNonNull(queue.waiters.get(waiter));
            }
        }
        waiter.firstTurn = null;
        waiter.isServed = chosen >= 0;
        if (!waiter.isServed) {
            waiter.wakeUp = new CompletableFuture<>();
            return new Verdict(-1, null, waiter.wakeUp);
        }
        Cascade cascade = requireNonNull(waiter.queues.get(chosen).cascade);
        if (waiter.number <= cascade.lastWaiter) {
            causes.put(Thread.currentThread(), cascade);
        }
        return new Verdict(chosen, null, null);
    }

    /** Ends a try of a request on this thread. Returns an event after which the waiters that it woke have been served, or null. */
    public @Nullable CompletableFuture<?> endRequest() {
        Cascade cascade = causes.remove(Thread.currentThread());
        return cascade == null ? null : cascade.served;
    }

    /** Ends a wait with nothing, and answers whether it was still going on. */
    public synchronized boolean dismiss(Waiter waiter, Waiter.Dismissal reason) {
        boolean isWaiting = waiter.dismissal == null && !waiter.isServed;
        if (isWaiting) {
            waiter.dismissal = reason;
            waiter.wake();
        }
        return isWaiting;
    }

    /** Whether any waiter has a turn. A key's lock is enough to see one that was given for that key. */
    public boolean isServing() {
        return isServing;
    }

    /** An event after which the waiters of a key have been served, or null if none has its turn. Needs the key's lock. */
    public @Nullable CompletableFuture<?> whenServed(Keyspace keyspace, Key key) {
        if (!isServing || !mayHaveQueue(key)) {
            return null;
        }
        synchronized (this) {
            KeyQueue queue = queues.get(new Place(keyspace, key.toString()));
            return queue == null || queue.cascade == null ? null : queue.cascade.served;
        }
    }

    /** The same for all keys under some locks. */
    public synchronized @Nullable CompletableFuture<?> whenServed(long locks) {
        CompletableFuture<?>[] events = serving.stream()
                .filter(queue -> (store.lockOfShard(queue.shard) & locks) != 0)
                .map(queue -> requireNonNull(queue.cascade).served)
                .distinct()
                .toArray(CompletableFuture[]::new);
        return events.length == 0 ? null : CompletableFuture.allOf(events);
    }

    /** Has every waiter try again, so that it learns why it cannot be served here. */
    public void wakeAll() {
        wake(queue -> true);
    }

    @Override
    public void after(Entry entry, Change change) {
        if (mayHaveQueue(entry.key()) && !entry.isPassive()) {
            synchronized (this) {
                KeyQueue queue =
                        queues.get(new Place(entry.keyspace(), entry.key().toString()));
                if (queue != null && queue.turn == null) {
                    giveTurn(queue, entry);
                }
            }
        }
    }

    @Override
    public void afterFlush(Keyspace keyspace) {
        wake(queue -> queue.place.keyspace() == keyspace);
    }

    @Override
    public void afterDeparture(int shard) {
        wake(queue -> queue.shard == shard);
    }

    /** Takes a waiter out of its queues, and passes its turns on. The thread must hold no lock. */
    void remove(Waiter waiter) {
        for (KeyQueue queue : dequeue(waiter)) {
            new Access(store).withKey(queue.place.keyspace(), queue.place.key(), entry -> {
                synchronized (this) {
                    giveTurn(queue, entry);
                }
            });
        }
    }

    private synchronized void enqueue(Waiter waiter, int index, Entry entry) {
        if (queues.isEmpty()) {
            filter = filter.length == FILTER_SLOTS ? filter : new int[FILTER_SLOTS];
            store.addListener(this);
        }
        KeyQueue queue =
                queues.computeIfAbsent(new Place(entry.keyspace(), entry.key().toString()), place -> {
                    int slot = filterSlot(entry.key(), filter);
                    filter[slot]++;
                    return new KeyQueue(place, slot);
                });
        queue.shard = entry.shardNumber();
        if (queue.waiters.putIfAbsent(waiter, index) == null && !waiter.demand.needsKey()) {
            queue.absenceWaiters++;
        }
        waiter.number = ++lastWaiter;
        waiter.queues.add(queue);
    }

    /** Returns the queues in which it had the turn and others wait. */
    private synchronized List<KeyQueue> dequeue(Waiter waiter) {
        List<KeyQueue> vacated = new ArrayList<>();
        waiter.dismissal = Waiter.Dismissal.TIMEOUT;
        for (KeyQueue queue : waiter.queues) {
            if (queue.waiters.remove(waiter) == null) {
                continue; // The request has named the key twice.
            }
            if (!waiter.demand.needsKey()) {
                queue.absenceWaiters--;
            }
            if (queue.waiters.isEmpty()) {
                endTurns(queue);
                queues.remove(queue.place);
                filter[queue.filterSlot]--;
            } else if (queue.turn == waiter) {
                vacated.add(queue);
            }
        }
        if (queues.isEmpty()) {
            store.removeListener(this);
        }
        return vacated;
    }

    /** Gives a key's turn to the oldest waiter that it can serve, or to nobody. */
    private void giveTurn(KeyQueue queue, Entry entry) {
        if (!entry.exists() && queue.absenceWaiters == 0) {
            endTurns(queue); // Otherwise each pop that empties a list would ask all of its waiters.
            return;
        }
        for (Map.Entry<Waiter, Integer> next : queue.waiters.entrySet()) {
            Waiter waiter = next.getKey();
            if (waiter.dismissal == null && waiter.demand.isMetBy(next.getValue(), entry)) {
                if (serving.add(queue)) {
                    queue.cascade = causes.computeIfAbsent(Thread.currentThread(), thread -> new Cascade(lastWaiter));
                    queue.cascade.openQueues++;
                    isServing = true;
                }
                queue.turn = waiter;
                waiter.firstTurn = waiter.firstTurn == null ? queue : waiter.firstTurn;
                waiter.wake();
                return;
            }
        }
        endTurns(queue);
    }

    private void endTurns(KeyQueue queue) {
        Cascade cascade = queue.cascade;
        if (cascade != null) {
            queue.turn = null;
            queue.cascade = null;
            serving.remove(queue);
            isServing = !serving.isEmpty();
            if (--cascade.openQueues == 0) {
                causes.values().removeIf(cascade::equals);
                cascade.served.complete(null);
            }
        }
    }

    private synchronized void wake(Predicate<KeyQueue> isAffected) {
        queues.values().stream()
                .filter(isAffected)
                .forEach(queue -> queue.waiters.keySet().forEach(Waiter::wake));
    }

    private boolean mayHaveQueue(Key key) {
        int[] counts = filter;
        return counts[filterSlot(key, counts)] > 0;
    }

    /** The key is hashed anew, because the hash that it carries depends on its keyspace's strategy. */
    private int filterSlot(Key key, int[] counts) {
        return (int) store.fastHashOf(key) & (counts.length - 1);
    }
}
