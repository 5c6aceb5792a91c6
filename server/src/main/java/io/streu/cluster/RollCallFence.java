package io.streu.cluster;

import org.jspecify.annotations.Nullable;

/**
 * Keeps a node that has answered a roll call at the ledger that it answered with, until the {@link Recovery} has made the next
 * generation or can no longer do so.
 */
final class RollCallFence {
    private final Surroundings world;
    private final Timing timing;
    private long untilNanos;

    /** The latest ledger that came meanwhile. Raft gives none twice, and a leader that lacked it would never make another. */
    private @Nullable Ledger withheld;

    RollCallFence(Surroundings world, Timing timing) {
        this.world = world;
        this.timing = timing;
        this.untilNanos = world.nanos();
    }

    void raise() {
        untilNanos = world.nanos() + timing.timeoutNanos() + timing.patienceNanos(0);
    }

    void lift() {
        untilNanos = world.nanos();
    }

    /** Answers whether the ledger must wait, and if so keeps it for {@link #takeWithheld}. */
    boolean withholds(Ledger next) {
        boolean isRaised = world.nanos() - untilNanos < 0;
        if (isRaised && (withheld == null || next.follows(withheld))) {
            withheld = next;
        }
        return isRaised;
    }

    @Nullable
    Ledger takeWithheld() {
        Ledger late = withheld;
        withheld = null;
        return late;
    }
}
