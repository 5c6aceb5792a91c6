package io.streu.store.maintenance;

import io.streu.store.Access;
import io.streu.store.Capture;
import io.streu.store.StalledException;
import io.streu.store.Store;
import io.streu.store.Stripe;
import io.streu.store.eviction.Reclaimer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjLongConsumer;

/**
 * Does the store's background work for a share of its locks. It has no thread: its owner calls it between requests.
 *
 * <p>Tasks take turns, one short step under one lock at a time, so a request never waits for more than a step.
 */
public final class Maintenance {
    private final Access access;
    private final List<LockedTask> tasks = new ArrayList<>();
    private final List<ActiveExpirer> expirers = new ArrayList<>();
    private final Reclaimer reclaimer;
    private ObjLongConsumer<String> times = (event, nanos) -> {};
    private int next;

    /**
     * Makes the maintenance for one of several workers, which are numbered from 0 and divide the stripes among them.
     *
     * @param wakeUp asks, from any thread, for {@link #work} to be called soon because a client is waiting for it
     */
    public Maintenance(Store store, int number, int workers, Runnable wakeUp) {
        this.access = new Access(store, () -> store.hasLongHolders);
        for (int i = number; i < store.stripes.length; i += workers) {
            Stripe stripe = store.stripes[i];
            stripe.wakeMaintenance = wakeUp;
            expirers.add(new ActiveExpirer(access, stripe));
            tasks.add(new LockedTask("snapshot-cycle", 1L << i, new SnapshotWalker(access, stripe)));
            tasks.add(new LockedTask("free-cycle", 1L << i, stripe::freeSome));
            tasks.add(new LockedTask("expire-cycle", 1L << i, expirers.getLast()));
            tasks.add(new LockedTask("idle-time-cycle", 1L << i, new UseTimer(access, stripe)));
            tasks.add(new LockedTask("rehash-cycle", 1L << i, new Rehasher(stripe)));
            tasks.add(new LockedTask("active-defrag-cycle", 1L << i, new Compactor(stripe)));
        }
        reclaimer = new Reclaimer(store, store::isPaused);
        tasks.add(new LockedTask("eviction-cycle", 0, () -> !isCaptureFull() && reclaimer.evictExcess()));
        tasks.add(new LockedTask("free-cycle", 0, store::windDownExport));
        tasks.add(new LockedTask("free-cycle", 0, store.heap::releaseChunk));
        tasks.add(
                new LockedTask("free-cycle", 0, () -> store.needsUrgentCompaction() && store.heap.releasePages(true)));
    }

    /** Has the name and the nanoseconds of each step that does some work reported. */
    public void sendTimesTo(ObjLongConsumer<String> sink) {
        times = sink;
    }

    /** Works for about so long, and answers whether there may be more to do at once. */
    public boolean work(long budgetNanos) {
        long start = System.nanoTime();
        for (int idle = 0; idle < tasks.size(); ) {
            LockedTask locked = tasks.get(next);
            next = (next + 1) % tasks.size();
            if (!perform(locked)) {
                idle++;
            } else if (System.nanoTime() - start >= budgetNanos) {
                return true;
            } else {
                idle = 0;
            }
        }
        return access.store.heap.releasePages(
                access.store.budgets().isTight()); // only now, since the other tasks may empty whole chunks
    }

    /**
     * After {@link #work} has answered false, the milliseconds for which there will be no more unless the store has
     * activity, or {@link TicklessTimer#FOREVER}.
     */
    public long idleMillis() {
        if (reclaimer.hasExcess()) {
            return 0;
        }
        long dueAtMillis = Long.MAX_VALUE;
        for (ActiveExpirer expirer : expirers) {
            dueAtMillis = Math.min(dueAtMillis, expirer.dueAtMillis());
        }
        // A key lives through the millisecond of its deadline.
        return dueAtMillis == Long.MAX_VALUE
                ? TicklessTimer.FOREVER
                : Math.max(0, dueAtMillis - access.store.clock.millis() + 1);
    }

    /**
     * Eviction pauses while a snapshot's sink is full, because a victim is saved first. Without a lock, the answer may
     * be a moment old.
     */
    private boolean isCaptureFull() {
        for (Stripe stripe : access.store.stripes) {
            Capture capture = stripe.capture;
            if (capture != null && capture.sinkOf(stripe).isFull()) {
                return true;
            }
        }
        return false;
    }

    private boolean perform(LockedTask locked) {
        try {
            access.lockForSlice(locked.locks());
            long start = System.nanoTime();
            boolean hasWorked = locked.task().step();
            if (hasWorked) {
                times.accept(locked.event(), System.nanoTime() - start);
                access.store.activity.report(); // One step may leave work for another thread, or call for a save.
            }
            return hasWorked;
        } catch (StalledException e) {
            return false; // Waiting would hold up the clients of this event loop.
        } finally {
            access.unlock();
        }
    }

    private record LockedTask(String event, long locks, MaintenanceTask task) {}
}
