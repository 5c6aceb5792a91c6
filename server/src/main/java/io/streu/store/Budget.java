package io.streu.store;

import io.streu.memory.Meter;
import java.util.List;
import java.util.stream.Stream;

/**
 * An amount of memory, and the keyspaces that compete for it: one with a {@code MAXMEMORY} of its own, or all the
 * others together. It changes under every lock. Read without one, its figures may be a moment old.
 */
public final class Budget {
    static final long UNLIMITED = Long.MAX_VALUE;

    /** The keyspaces of a budget that have one policy. They are one cache, with an evictor under each lock. */
    public record Pool(Budget budget, EvictionPolicy policy, List<Evictor> evictors) {
        public long candidates() {
            long sum = 0;
            for (int i = 0; i < evictors.size(); i++) {
                sum += evictors.get(i).candidates();
            }
            return sum;
        }
    }

    final Meter meter;
    public volatile long limitBytes = UNLIMITED;
    public volatile List<Pool> pools = List.of();

    private final Store store;

    Budget(Store store) {
        this.store = store;
        this.meter = new Meter(store.stripes.length);
    }

    Pool poolFor(EvictionPolicy policy) {
        for (Pool pool : pools) {
            if (pool.policy() == policy) {
                return pool;
            }
        }
        Pool pool = new Pool(
                this,
                policy,
                Stream.of(store.stripes)
                        .map(stripe -> store.evictors.newEvictor(policy, store, this, stripe))
                        .toList());
        pools = Stream.concat(pools.stream(), Stream.of(pool)).toList();
        return pool;
    }

    public boolean hasRoomFor(long bytes) {
        return meter.isAtMost(limitBytes - bytes);
    }

    /** How many keys could be evicted. */
    long candidates() {
        List<Pool> all = pools;
        long sum = 0;
        for (int i = 0; i < all.size(); i++) {
            sum += all.get(i).candidates();
        }
        return sum;
    }

    public boolean canEvict() {
        return candidates() > 0;
    }
}
