package io.streu.store.maintenance;

import io.streu.memory.Allocator;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Evictor;
import io.streu.store.MemberTable;
import io.streu.store.Stripe;
import io.streu.table.Segment;
import io.streu.table.strategy.Table;
import org.jspecify.annotations.Nullable;

/** Moves records and tables out of sparse or high slabs, so that those can serve other sizes or go back to the system. */
final class Compactor implements MaintenanceTask {
    private static final long MIN_NEW_GAP_BYTES = 64 << 10;
    private static final int DONE = -1;

    private final Stripe stripe;
    private final SegmentCursor cursor;
    private boolean walking;

    /** After the shards come the member tables. */
    private int tableNumber = DONE;

    private long tablePosition;

    /** What the last pass could not close, and what would not justify another. */
    private long lastingGapBytes;

    private long lastingHoleBytes;

    Compactor(Stripe stripe) {
        this.stripe = stripe;
        this.cursor = new SegmentCursor(stripe);
    }

    @Override
    public boolean step() {
        try {
            return compactShard() || compactMembers() || startIfWorthwhile();
        } catch (OutOfRoomException e) {
            return false; // another thread took the last free pages; every block is still whole
        }
    }

    private boolean compactShard() {
        Segment segment = cursor.next();
        if (segment != null) {
            compact(segment.table(), stripe.allocator, cursor.shard().evictor);
        }
        return segment != null;
    }

    private boolean compactMembers() {
        tableNumber = tableNumber == DONE ? DONE : stripe.tables.next(tableNumber);
        if (tableNumber == DONE) {
            return false;
        }
        MemberTable members = stripe.tables.get(tableNumber);
        Segment segment = members.directory.segmentAt(tablePosition);
        tablePosition = segment.end() % Segment.END;
        tableNumber += tablePosition == 0 ? 1 : 0;
        compact(segment.table(), members.account.allocator(), null);
        return true;
    }

    private boolean startIfWorthwhile() {
        long gaps = stripe.allocator.gapBytes();
        long holes = stripe.allocator.holeBytes();
        long used = stripe.allocator.usedBytes();
        for (Allocator own : stripe.ownSlabs) {
            gaps += own.gapBytes();
            holes += own.holeBytes();
            used += own.usedBytes();
        }
        lastingGapBytes = walking ? gaps : Math.min(gaps, lastingGapBytes);
        lastingHoleBytes = walking ? holes : Math.min(holes, lastingHoleBytes);
        walking = stripe.debris.isEmpty()
                && stripe.rehashing.isEmpty()
                && Math.max(gaps - lastingGapBytes, holes - lastingHoleBytes) > Math.max(MIN_NEW_GAP_BYTES, used / 12);
        if (walking) {
            cursor.start(shard -> true);
            tableNumber = 0;
            tablePosition = 0;
        }
        return walking;
    }

    private static void compact(Table table, Allocator allocator, @Nullable Evictor evictor) {
        table.compact(allocator);
        for (int slot = 0; slot < table.slots(); slot++) {
            long record = table.get(slot);
            if (record != 0 && allocator.isStranded(record)) {
                table.set(slot, allocator.move(record));
                if (evictor != null) {
                    evictor.displaced(table.get(slot));
                }
            }
        }
    }
}
