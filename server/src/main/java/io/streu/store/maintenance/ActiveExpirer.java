package io.streu.store.maintenance;

import io.streu.memory.Buffer;
import io.streu.store.Access;
import io.streu.store.Entry;
import io.streu.store.Records;
import io.streu.store.Role;
import io.streu.store.Shard;
import io.streu.store.Stripe;
import io.streu.table.Segment;
import io.streu.table.strategy.Table;
import java.util.Arrays;

/**
 * Removes the expired keys and fields that nobody asks for.
 *
 * <p>Each segment knows its earliest expiry, so a pass reads only segments that hold a key that is due. Unlike
 * sampling, this finds every such key, however few they are. Unlike a timer queue, it takes no memory for each key.
 * The stripe knows the earliest of them all, and no pass starts before that.
 */
final class ActiveExpirer implements MaintenanceTask {
    private static final long MIN_PERIOD_MILLIS = 50;
    private static final long MAX_PERIOD_MILLIS = 500;

    /** A pass that read many records waits longer, so that the next finds more to remove in each segment. */
    private static final long RECORDS_PER_PERIOD_MILLI = 200;

    private static final int SEGMENTS_PASSED_PER_STEP = 256;
    private static final int FIELD_SLICES_PER_STEP = 32;

    private final Access access;
    private final Stripe stripe;
    private final Records records;
    private final Entry entry;
    private final SegmentCursor cursor;
    private long[] due = new long[16];
    private long startedAtMillis;
    private long recordsRead;
    private long dueAtMillis;

    ActiveExpirer(Access access, Stripe stripe) {
        this.access = access;
        this.stripe = stripe;
        this.records = access.store.records;
        this.entry = new Entry(access);
        this.cursor = new SegmentCursor(stripe);
    }

    @Override
    public boolean step() {
        dueAtMillis = 0;
        if (access.store.isPaused()) {
            return false;
        }
        for (int i = 0; i < SEGMENTS_PASSED_PER_STEP; i++) {
            Segment segment = cursor.next();
            if (segment == null) {
                return startIfTime();
            }
            if (access.hasPassed(segment.deadline()) && cursor.shard().role() == Role.ACTIVE) {
                sweep(cursor.shard(), segment);
                break;
            }
            stripe.noteDeadline(segment.deadline());
        }
        return true;
    }

    /** The time until which no key is due, as the last step saw it, or {@code Long.MAX_VALUE}. It needs no lock. */
    long dueAtMillis() {
        return dueAtMillis;
    }

    private boolean startIfTime() {
        if (stripe.deadline >= access.nowMillis()) {
            dueAtMillis = stripe.deadline;
            return false;
        }
        long period = Math.clamp(recordsRead / RECORDS_PER_PERIOD_MILLI, MIN_PERIOD_MILLIS, MAX_PERIOD_MILLIS);
        if (Math.abs(access.nowMillis() - startedAtMillis) < period) { // the clock may be set back
            return false;
        }
        startedAtMillis = access.nowMillis();
        recordsRead = 0;
        stripe.deadline = Long.MAX_VALUE;
        cursor.start(shard -> shard.expiringKeys + shard.keysWithExpiringFields > 0 && shard.role() == Role.ACTIVE);
        return true;
    }

    private void sweep(Shard shard, Segment segment) {
        Table table = segment.table();
        if (due.length < table.size()) {
            due = Arrays.copyOf(due, 2 * table.size());
        }
        int count = 0;
        long earliest = Long.MAX_VALUE;
        for (int slot = 0; slot < table.slots(); slot++) {
            long record = table.get(slot);
            long deadline = record == 0 ? Long.MAX_VALUE : records.deadline(record);
            if (access.hasPassed(deadline)) {
                due[count++] = record;
            } else {
                earliest = Math.min(earliest, deadline);
            }
        }
        segment.setDeadline(earliest);
        stripe.noteDeadline(earliest);
        recordsRead += table.size();
        // Removing may rebuild the segment, so it waits until the table has been read.
        int slices = 0;
        for (int i = 0; i < count; i++) {
            entry.visit(shard.keyspace, due[i]);
            entry.expireIfDue();
            if (entry.exists()) {
                expireFields(shard, slices++ < FIELD_SLICES_PER_STEP);
            }
        }
    }

    /** Removes a slice of the entry's expired fields if there is time. If more are due, the pass comes back to its segment. */
    private void expireFields(Shard shard, boolean hasTime) {
        boolean hasMore = true;
        long position = Segment.positionOf(entry.key().hash());
        if (hasTime) {
            try (Buffer name = new Buffer(0)) {
                // The record goes with its last field, and the listeners need the key after that.
                name.hold(entry.key(), entry.key());
                hasMore = entry.expireFields();
            }
        }
        Segment segment = shard.directory.segmentAt(position);
        segment.setDeadline(Math.min(segment.deadline(), entry.deadline()));
        stripe.noteDeadline(segment.deadline());
        if (hasMore) {
            cursor.returnTo(segment);
        }
    }
}
