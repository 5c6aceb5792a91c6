package io.streu.store.maintenance;

import io.streu.store.Shard;
import io.streu.store.Stripe;
import io.streu.table.Segment;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A pass over the segments of a stripe, between whose steps the lock may be let go and anything may change. */
final class SegmentCursor {
    private final Stripe stripe;
    private final Queue<Shard> shards = new ArrayDeque<>();
    private long position;

    SegmentCursor(Stripe stripe) {
        this.stripe = stripe;
    }

    void start(Predicate<Shard> wanted) {
        shards.clear();
        position = 0;
        for (Shard shard : stripe.shards) {
            if (wanted.test(shard)) {
                shards.add(shard);
            }
        }
    }

    /** The next segment, or null when the pass is over. */
    @Nullable
    Segment next() {
        while (!shards.isEmpty() && (position == Segment.END || !shard().isLive())) {
            shards.remove();
            position = 0;
        }
        if (shards.isEmpty()) {
            return null;
        }
        Segment segment = shard().directory.segmentAt(position);
        position = segment.end();
        return segment;
    }

    /** The shard of the segment that {@link #next} gave last. */
    Shard shard() {
        return shards.element();
    }

    /** Goes back to a segment of the present shard. */
    void returnTo(Segment segment) {
        position = Math.min(position, segment.start());
    }
}
