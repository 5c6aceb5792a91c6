package io.streu.net;

import io.streu.command.Server;
import io.streu.store.Store;
import io.streu.store.maintenance.Maintenance;

/**
 * Decides when a worker does its share of the store's maintenance, and for how long.
 *
 * <p>Maintenance runs on the worker's loop, in slices between rounds. A thread of its own could be descheduled while
 * holding a lock, and on one core every request would then wait for it.
 */
final class MaintenanceScheduler {
    private static final long SLICE_NANOS = 100_000;
    private static final long MAX_SLICE_NANOS = 5_000_000;

    /** So long a slice between two rounds slows writers down enough for compaction to keep up with them. */
    private static final long URGENT_SLICE_NANOS = 100_000_000;

    private final Worker worker;
    private final Server server;
    private final Store store;
    private final Maintenance maintenance;
    private long servingNanos;
    private boolean isSlicePending;

    MaintenanceScheduler(Worker worker, Server server, int number, int workers) {
        this.worker = worker;
        this.server = server;
        this.store = server.store();
        this.maintenance = new Maintenance(store, number, workers, () -> worker.execute(this::startWork));
        maintenance.sendTimesTo(server.latency::record);
    }

    /** Takes note that a round of requests has taken so long. Any request may have made work for any worker. */
    void countRound(long nanos) {
        servingNanos += nanos;
        if (store.activity.isArmed()) {
            worker.executeAfterIo(store.activity::report); // The replies go out first.
        }
    }

    /** Starts on the work that is due, and returns the milliseconds for which the worker may then sleep. */
    long tick() {
        startWork();
        return isSlicePending || store.isStalled || server.mustStayAwake() ? 0 : maintenance.idleMillis();
    }

    private void startWork() {
        if (!isSlicePending) {
            runSlice();
        }
    }

    private void runSlice() {
        boolean busy = isSlicePending;
        isSlicePending = false;
        // Long rounds create maintenance work faster than a fixed slice could do it.
        long sliceNanos = busy ? Math.clamp(servingNanos / 8, SLICE_NANOS, MAX_SLICE_NANOS) : SLICE_NANOS;
        servingNanos = 0;
        if (!store.isStalled && maintenance.work(store.needsUrgentCompaction() ? URGENT_SLICE_NANOS : sliceNanos)) {
            isSlicePending = true;
            worker.executeAfterIo(this::runSlice);
        }
    }
}
