package io.streu.cluster.control;

import io.streu.cluster.ClusterContext;
import io.streu.cluster.map.Ledger;
import io.streu.cluster.map.Timing;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a node that has answered a roll call at the ledger that it answered with, until the {@link Recovery} has made
 * the next generation or can no longer do so.
 */
final class RecoveryFence {
    private final ClusterContext context;
    private final Timing timing;
    private long untilNanos;

    /**
     * The latest ledger that came while the fence was raised. Raft delivers no ledger twice, and a leader that lacked
     * this one would never make another.
     */
    private @Nullable Ledger withheld;

    RecoveryFence(ClusterContext context, Timing timing) {
        this.context = context;
        this.timing = timing;
        this.untilNanos = context.nanos();
    }

    void raise() {
        untilNanos = context.nanos() + timing.timeoutNanos() + timing.patienceNanos(0);
    }

    void lift() {
        untilNanos = context.nanos();
    }

    /** Answers whether the ledger must wait, and if so keeps it for {@link #takeWithheld}. */
    boolean withholds(Ledger next) {
        boolean isRaised = context.nanos() - untilNanos < 0;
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
