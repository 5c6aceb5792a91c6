package io.streu.store;

import io.streu.hash.Key;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Picks victims among those shards of one stripe that share a budget and a policy. Guarded by the stripe's lock.
 *
 * <p>What it knows of a key is in ten bits of the record's header, its <em>usage</em>.
 *
 * <p>That leaves no room for the time of a key's last use, and commands must not pay for reading the clock. So a use
 * only sets a flag, and {@link #timeUses} later notes a time by which it had happened. A time that is too late makes a
 * key seem less idle than it is, and never more.
 */
public abstract class Evictor {
    /**
     * Makes evictors. The store is given one at its start, because the policies are in a package that depends on this
     * one.
     */
    public interface Factory {
        Evictor newEvictor(EvictionPolicy policy, Store store, Budget budget, Stripe stripe);
    }

    final Budget budget;
    public final Stripe stripe;
    public final EvictionPolicy policy;
    public final Records records;

    /** The shards to evict from, each at its {@link Shard#evictorIndex}. */
    public final List<@Nullable Shard> shards = new ArrayList<>();

    public long keys;
    long expiringKeys;

    private final InstantSource clock;
    private boolean hasUntimedUse;
    private long lastUseMillis;

    public Evictor(Store store, Budget budget, Stripe stripe, EvictionPolicy policy) {
        this.budget = budget;
        this.stripe = stripe;
        this.policy = policy;
        this.records = store.records;
        this.clock = store.clock;
    }

    /** Called when a new key has been stored in this record. */
    public abstract void admit(Shard shard, long record, Key key);

    /** Where in the heap {@link #admit} will read for a key, or 0. It may be asked without the lock. */
    public long admissionOffset(Shard shard, Key key) {
        return 0;
    }

    /** A command has used the record. */
    public abstract void touch(long record);

    /** Called when an existing key is written, whether or not its command has counted that as a use. */
    public void rewritten(long record) {}

    /** Called when a key has been given a new record, which has the usage of the old one. */
    public void moved(Shard shard, long record) {}

    /** Called when a background walk has moved a record. The move does not count as a use of the key. */
    public void displaced(long record) {}

    /** Points the entry at the key that should go next. There must be {@link #candidates}. */
    public abstract boolean selectVictim(Entry entry);

    /** How many keys the policy may evict. Without the lock this may be out of date. */
    public final long candidates() {
        return policy == EvictionPolicy.NOEVICTION ? 0 : policy.isOnlyExpiring() ? expiringKeys : keys;
    }

    /** Notes the time if a key has been used since the last call. */
    public final void timeUses() {
        if (hasUntimedUse) {
            hasUntimedUse = false;
            lastUseMillis = Math.max(lastUseMillis, clock.millis());
            usesTimed(lastUseMillis);
        }
    }

    /** Whether a key has been used since {@link #timeUses}. */
    protected final boolean hasUntimedUse() {
        return hasUntimedUse;
    }

    /** Called with a time by which all uses so far had happened. */
    protected void usesTimed(long millis) {}

    /** A time after which this evictor has timed no use of the record. By default, that is the last use of any key. */
    protected long lastUseMillis(long record) {
        return lastUseMillis;
    }

    /** The flag is read first, so that its cache line stays shared among the cores. */
    final void flagUse() {
        if (!hasUntimedUse) {
            hasUntimedUse = true;
        }
    }

    public final void charge(long bytes) {
        budget.meter.add(stripe.number, bytes);
    }

    public void addShard(Shard shard) {
        if (!shards.contains(null)) {
            shards.add(null);
        }
        shard.evictorIndex = shards.indexOf(null);
        shards.set(shard.evictorIndex, shard);
        keys += shard.directory.size();
        expiringKeys += shard.expiringKeys;
    }

    public void removeShard(Shard shard) {
        shards.set(shard.evictorIndex, null);
        keys -= shard.directory.size();
        expiringKeys -= shard.expiringKeys;
    }
}
