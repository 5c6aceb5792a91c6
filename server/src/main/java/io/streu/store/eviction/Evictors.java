package io.streu.store.eviction;

import io.streu.store.Budget;
import io.streu.store.EvictionPolicy;
import io.streu.store.Evictor;
import io.streu.store.Store;
import io.streu.store.Stripe;

/** Chooses the algorithm for each eviction policy. */
public final class Evictors {
    private Evictors() {}

    /** Serves as the store's {@link Evictor.Factory}. */
    public static Evictor of(EvictionPolicy policy, Store store, Budget budget, Stripe stripe) {
        return policy == EvictionPolicy.S3_FIFO
                ? new S3FifoEvictor(store, budget, stripe)
                : new SamplingEvictor(store, budget, stripe, policy);
    }
}
