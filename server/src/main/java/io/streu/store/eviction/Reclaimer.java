package io.streu.store.eviction;

import io.streu.store.Access;
import io.streu.store.Budget;
import io.streu.store.Budgets;
import io.streu.store.Entry;
import io.streu.store.Evictor;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes room by evicting, for one thread, which must hold no lock meanwhile.
 *
 * <p>A write evicts little more than its own size. Any further excess, from a lowered limit or a table that has grown,
 * is evicted by maintenance, in small steps.
 */
public final class Reclaimer {
    private static final int EVICTIONS_PER_STEP = 16;

    /** Tiny keys are evicted a few at a time, so that the next writes need not evict at all. */
    private static final long BYTES_PER_LOCK = 512;

    private final Budgets budgets;
    private final Access access;
    private final Entry entry;
    private final BooleanSupplier isPaused;
    private final SplittableRandom random = new SplittableRandom();

    public Reclaimer(Store store) {
        this(store, () -> false);
    }

    /** Makes one that finds no victim while it is paused. It asks under the victim's lock. */
    public Reclaimer(Store store, BooleanSupplier isPaused) {
        this.isPaused = isPaused;
        this.budgets = store.budgets();
        this.access = Access.impatient(store);
        this.entry = new Entry(access);
    }

    /**
     * Makes room for a write of about so many bytes.
     *
     * @throws OutOfRoomException with nothing evicted, if it could not fit
     */
    public void reclaim(Keyspace keyspace, long bytes) {
        Budget budget = keyspace.pool.budget();
        long rounded = rounded(bytes);
        if (!budget.hasRoomFor(rounded)) {
            budgets.requireRoom(keyspace, bytes);
            long freed = 0;
            long last;
            do {
                last = evictSome(budget);
                freed += last;
            } while (last > 0 && freed < 2 * rounded && !budget.hasRoomFor(rounded));
        }
    }

    /** Evicts a few keys from each budget that is over its limit, and answers whether there were any. */
    public boolean evictExcess() {
        boolean evicted = false;
        List<Budget> all = budgets.all();
        for (int index = 0; index < all.size(); index++) {
            Budget budget = all.get(index);
            for (int i = 0; i < EVICTIONS_PER_STEP && !budget.hasRoomFor(0) && evictSome(budget) > 0; i++) {
                evicted = true;
            }
        }
        return evicted;
    }

    /** Whether a budget is over its limit and has keys to evict, though a sample may have found none of them. */
    public boolean hasExcess() {
        for (Budget budget : budgets.all()) {
            if (!budget.hasRoomFor(0) && budget.canEvict()) {
                return true;
            }
        }
        return false;
    }

    /** Evicts under one lock, and returns the bytes that the victims took, or 0 if there was no victim. */
    private long evictSome(Budget budget) {
        Evictor evictor = choose(budget);
        if (evictor == null) {
            return 0;
        }
        access.lock(1L << evictor.stripe.number);
        try {
            if (isPaused.getAsBoolean()) {
                return 0;
            }
            long enough = Math.min(BYTES_PER_LOCK, budget.limitBytes / 1024);
            long freed = 0;
            while (freed <= enough && evictor.candidates() > 0 && evictor.selectVictim(entry)) {
                freed += entry.evict();
            }
            return freed;
        } finally {
            access.unlock();
        }
    }

    /**
     * Picks a pool at random, in proportion to its evictable keys. Then picks the fuller of two of the pool's evictors,
     * which keeps them level.
     */
    private @Nullable Evictor choose(Budget budget) {
        List<Budget.Pool> pools = budget.pools;
        Budget.Pool chosen = pools.getFirst();
        long seen = 0;
        for (int i = 0; pools.size() > 1 && i < pools.size(); i++) {
            long candidates = pools.get(i).candidates();
            seen += candidates;
            chosen = candidates > 0 && random.nextLong(seen) < candidates ? pools.get(i) : chosen;
        }
        List<Evictor> evictors = chosen.evictors();
        Evictor best = evictors.get(random.nextInt(evictors.size()));
        for (int i = 0, start = random.nextInt(evictors.size());
                i < evictors.size() && (i == 0 || best.candidates() == 0);
                i++) {
            Evictor other = evictors.get((start + i) & (evictors.size() - 1));
            best = other.candidates() > best.candidates() ? other : best;
        }
        return best.candidates() > 0 ? best : null;
    }

    private static long rounded(long bytes) {
        return bytes + bytes / 8;
    }
}
