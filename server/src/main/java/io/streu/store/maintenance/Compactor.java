package io.streu.store.maintenance;

import io.streu.memory.Allocator;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Stripe;
import io.streu.table.Segment;

/**
 * Moves records and tables out of sparse or high slabs, so that those can serve other sizes or go back to the system.
 */
final class Compactor implements MaintenanceTask {
    private static final long MIN_NEW_GAP_BYTES = 64 << 10;
    private static final int DONE = -1;

    private final Stripe stripe;
    private final SegmentCursor cursor;
    private boolean walking;

    /** The number of the next structure to compact. Structures are compacted after the shards. */
    private int structureNumber = DONE;

    /** The gaps and holes that the last pass could not close. They do not count towards starting another pass. */
    private long lastingGapBytes;

    private long lastingHoleBytes;

    Compactor(Stripe stripe) {
        this.stripe = stripe;
        this.cursor = new SegmentCursor(stripe);
    }

    @Override
    public boolean step() {
        try {
            return compactShard() || compactStructure() || startIfWorthwhile();
        } catch (OutOfRoomException e) {
            return false; // another thread took the last free pages; every block is still whole
        }
    }

    private boolean compactShard() {
        Segment segment = cursor.next();
        if (segment != null) {
            segment.compact(stripe.arena.allocator, record -> {
                long moved = stripe.arena.allocator.move(record);
                cursor.shard().evictor.displaced(moved);
                return moved;
            });
        }
        return segment != null;
    }

    private boolean compactStructure() {
        structureNumber = structureNumber == DONE ? DONE : stripe.structures.next(structureNumber);
        if (structureNumber == DONE) {
            return false;
        }
        structureNumber += stripe.structures.get(structureNumber).compactSome() ? 0 : 1;
        return true;
    }

    private boolean startIfWorthwhile() {
        long gaps = stripe.arena.allocator.gapBytes();
        long holes = stripe.arena.allocator.holeBytes();
        long used = stripe.arena.allocator.usedBytes();
        for (Allocator own : stripe.structures.ownSlabs()) {
            gaps += own.gapBytes();
            holes += own.holeBytes();
            used += own.usedBytes();
        }
        lastingGapBytes = walking ? gaps : Math.min(gaps, lastingGapBytes);
        lastingHoleBytes = walking ? holes : Math.min(holes, lastingHoleBytes);
        walking = !stripe.hasGarbage()
                && stripe.rehashing.isEmpty()
                && Math.max(gaps - lastingGapBytes, holes - lastingHoleBytes) > Math.max(MIN_NEW_GAP_BYTES, used / 12);
        if (walking) {
            cursor.start(shard -> true);
            structureNumber = 0;
        }
        return walking;
    }
}
