package io.streu.store;

import static io.streu.store.Definition.require;

import io.streu.memory.OutOfRoomException;
import io.streu.memory.SizeClasses;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Divides the store's memory among its keyspaces. Changes need every lock.
 *
 * <p>A keyspace's own budget is taken out of the total whether it is used or not. That makes it a reservation as well
 * as a cap, and means that a write never has to look beyond its own budget for room.
 */
public final class Budgets {
    /**
     * A write of up to this size is admitted by counting the evictable keys, which is quicker than adding up their
     * sizes.
     */
    private static final long SMALL_BYTES = 4 << 10;

    /** Evicting a key frees at least this much, counting its slot. */
    private static final long MIN_KEY_BYTES = 8;

    private static final long MAX_OVERSHOOT_BYTES = 1 << 20;

    private final Store store;
    private final Budget shared;
    private volatile List<Budget> all;
    private volatile long limitBytes;
    private EvictionPolicy policy = EvictionPolicy.S3_FIFO;
    private long reservedBytes;

    Budgets(Store store) {
        this.store = store;
        this.shared = new Budget(store);
        this.all = List.of(shared);
    }

    /** The bytes in records and tables. */
    public long usedBytes() {
        return all.stream().mapToLong(budget -> budget.meter.bytes()).sum();
    }

    /** The memory limit of the whole store, or 0 if there is no limit. */
    public long limitBytes() {
        return limitBytes;
    }

    /**
     * Sets the total, and the policy of keyspaces that have none of their own. Any excess is evicted in the background.
     *
     * @throws IllegalArgumentException if the keyspaces' budgets would exceed the total
     */
    public void configure(long totalBytes, EvictionPolicy usual) {
        require(
                totalBytes == 0 || totalBytes >= reservedBytes || totalBytes == limitBytes,
                "keyspaces have budgets of " + reservedBytes + " bytes in all");
        limitBytes = totalBytes;
        divide();
        if (policy != usual) {
            policy = usual;
            store.keyspaces().all().forEach(this::assign);
        }
    }

    /**
     * Admits a write of about so many bytes if they are free or could be freed. It evicts nothing, and needs no lock.
     *
     * @throws OutOfRoomException otherwise
     */
    public void requireRoom(Keyspace keyspace, long bytes) {
        Budget budget = keyspace.pool.budget();
        long limit = budget.limitBytes;
        if (budget.hasRoomFor(bytes)
                || (bytes <= Math.min(SMALL_BYTES, limit / 4) && budget.candidates() * MIN_KEY_BYTES > bytes)) {
            return;
        }
        long needed = bytes == 0 ? 0 : SizeClasses.roundUp((int) Math.min(bytes, SizeClasses.MAX_BYTES));
        long evictable = budget.canEvict() ? evictableBytes(budget) : 0;
        // As in Redis, the write that crosses the limit succeeds where nothing is evicted.
        // Where keys are evicted, a write needs a margin, because tables grow too.
        long excused = evictable > 0
                ? -Math.min(limit / 64, needed / 4)
                : Math.min(needed, Math.min(MAX_OVERSHOOT_BYTES, limit / 16));
        if (budget.meter.bytes() - evictable + needed - excused > limit) {
            throw new OutOfRoomException("the limit of " + limit + " bytes is reached");
        }
    }

    /**
     * Admits the growth of a key, which must still fit as a whole.
     *
     * @throws OutOfRoomException otherwise
     */
    public void requireGrowth(Entry entry, long bytes) {
        Budget budget = entry.keyspace().pool.budget();
        if (!budget.hasRoomFor(bytes)) {
            requireRoom(entry.keyspace(), bytes + (entry.isEvictable() ? entry.usedBytes() : 0));
        }
    }

    /** Whether a copy of a key could be built in a keyspace without evicting the key itself. */
    public boolean fitsBeside(Entry source, Keyspace destination) {
        Budget budget = destination.pool.budget();
        return budget != source.keyspace().pool.budget()
                || !source.isEvictable()
                || budget.meter.bytes() - evictableBytes(budget) + 2 * source.usedBytes() <= budget.limitBytes;
    }

    /** Whether a budget is exceeded with nothing left to evict. */
    public boolean isStuck() {
        return all.stream().anyMatch(budget -> !budget.hasRoomFor(0) && !budget.canEvict());
    }

    /** By how much the budgets are exceeded. */
    public long excessBytes() {
        return all.stream()
                .mapToLong(budget -> Math.max(0, budget.meter.bytes() - budget.limitBytes))
                .sum();
    }

    public boolean isTight() {
        return limitBytes > 0 && store.residentBytes() > limitBytes;
    }

    public List<Budget> all() {
        return all;
    }

    /** The pool of a keyspace that is about to be defined. */
    Budget.Pool usualPool() {
        return shared.poolFor(policy);
    }

    /**
     * The bytes that would be free for a keyspace under a definition. The keyspace is null if it is new. A definition
     * whose budget is too large is refused.
     */
    long freeBytesUnder(Definition definition, @Nullable Keyspace keyspace) {
        long own = keyspace == null ? 0 : keyspace.definition().budgetBytes();
        long others = reservedBytes - own;
        long total = limitBytes == 0 ? Store.MACHINE_BYTES : limitBytes;
        require(
                definition.budgetBytes() <= Math.max(own, total - others),
                "MAXMEMORY is more than the " + Math.max(0, total - others)
                        + " bytes that other keyspaces' budgets leave of the total");
        long used = keyspace == null ? 0 : keyspace.usedBytes();
        return definition.budgetBytes() > 0
                ? definition.budgetBytes() - used
                : total - others - shared.meter.bytes() - (own > 0 ? used : 0);
    }

    /**
     * Admits the source's keys, which take so many bytes, in place of the target's. They must fit without being
     * evicted themselves, though other keyspaces of the shared budget may have to make room.
     *
     * @throws OutOfRoomException otherwise
     */
    void requireRoomToSwap(Keyspace source, Keyspace target, long bytes) {
        Budget budget = target.pool.budget();
        if (budget == source.pool.budget() || bytes <= target.usedBytes()) {
            return;
        }
        long room = budget.limitBytes;
        if (budget == shared) {
            long othersBytes = shared.meter.bytes() - target.usedBytes();
            room -= Math.max(0, othersBytes - (evictableBytes(shared) - target.evictableBytes()));
        }
        if (bytes > room) {
            throw new OutOfRoomException("the keys of '" + source.name() + "' need about " + bytes + " bytes, and '"
                    + target.name() + "' has room for " + Math.max(0, room));
        }
    }

    /** Moves a keyspace to the budget and the pool that its definition names. */
    void assign(Keyspace keyspace) {
        Definition definition = keyspace.definition();
        Budget old = keyspace.pool.budget();
        Budget budget =
                definition.budgetBytes() == 0 || keyspace.dropped ? shared : old == shared ? new Budget(store) : old;
        reservedBytes -= old == shared ? 0 : old.limitBytes;
        if (budget != shared) {
            budget.limitBytes = definition.budgetBytes();
            reservedBytes += budget.limitBytes;
        }
        keyspace.join(budget.poolFor(definition.policyOr(policy)));
        if (budget != old) {
            all = Stream.concat(all.stream().filter(other -> other == shared || other != old), Stream.of(budget))
                    .distinct()
                    .toList();
        }
        divide();
    }

    private void divide() {
        shared.limitBytes = limitBytes == 0 ? Budget.UNLIMITED : Math.max(0, limitBytes - reservedBytes);
    }

    private long evictableBytes(Budget budget) {
        return store.keyspaces().all().stream()
                .filter(keyspace -> keyspace.pool.budget() == budget)
                .mapToLong(Keyspace::evictableBytes)
                .sum();
    }
}
