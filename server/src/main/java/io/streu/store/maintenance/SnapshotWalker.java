package io.streu.store.maintenance;

import io.streu.memory.Heap;
import io.streu.store.Access;
import io.streu.store.Capture;
import io.streu.store.Entry;
import io.streu.store.Prefetcher;
import io.streu.store.Shard;
import io.streu.store.Stripe;
import io.streu.store.Structure;
import io.streu.table.Segment;
import io.streu.table.strategy.Table;

/** Gives a {@link Capture} the keys that it still needs, even from shards that have been flushed since it began. */
final class SnapshotWalker implements MaintenanceTask {
    private static final int SLOTS_LOADED_AHEAD = 64;

    private static final int STEP_BYTES = 4 * Structure.SLICE_BYTES;

    private final Stripe stripe;
    private final Heap heap;
    private final Entry entry;
    private final long[] records = new long[SLOTS_LOADED_AHEAD];
    private final int[] slots = new int[SLOTS_LOADED_AHEAD];
    private long position;

    @SuppressWarnings("UnusedVariable") // written so that the compiler keeps the loads
    private long touched;

    SnapshotWalker(Access access, Stripe stripe) {
        this.stripe = stripe;
        this.heap = access.store.heap;
        this.entry = new Entry(access);
    }

    @Override
    public boolean step() {
        Capture capture = stripe.capture;
        Shard shard = stripe.uncaptured.peek();
        if (capture == null) {
            return false;
        }
        if (shard == null) {
            capture.finish(stripe);
            return true;
        }
        Segment segment = shard.directory.segmentAt(position);
        if (!copy(shard, segment.table(), capture.sinkOf(stripe))) {
            return !capture.sinkOf(stripe).isFull();
        }
        position = segment.end() % Segment.END;
        if (position == 0) {
            stripe.uncaptured.remove().endCapture();
        }
        return true;
    }

    /**
     * Answers false if it stops early, because the sink is full or the step has grown long. The records' marks then
     * show the next step where to go on.
     */
    private boolean copy(Shard shard, Table table, Capture.Sink sink) {
        long bytes = 0;
        for (int first = 0; first < table.slots(); first += SLOTS_LOADED_AHEAD) {
            int count = loadAhead(table, first);
            for (int i = 0; i < count; i++) {
                if (sink.isFull() || bytes > STEP_BYTES) {
                    return false;
                }
                if (stripe.records.claim(records[i], shard.mark)) {
                    entry.view(shard, records[i]);
                    sink.add(shard.capturedKeyspace, entry, table.rank(slots[i]));
                    bytes += entry.ownBytes();
                }
            }
        }
        return true;
    }

    private int loadAhead(Table table, int first) {
        int count = 0;
        for (int slot = first, end = Math.min(table.slots(), first + SLOTS_LOADED_AHEAD); slot < end; slot++) {
            records[count] = table.get(slot);
            slots[count] = slot;
            count += Long.signum(records[count]);
        }
        touched = heap.preloadRanges(records, count, Prefetcher.RECORD_BYTES);
        return count;
    }
}
