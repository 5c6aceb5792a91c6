package io.streu.store.eviction;

import io.streu.hash.Key;
import io.streu.store.Budget;
import io.streu.store.Entry;
import io.streu.store.EvictionPolicy;
import io.streu.store.Evictor;
import io.streu.store.Records;
import io.streu.store.Shard;
import io.streu.store.Store;
import io.streu.store.Stripe;
import java.time.InstantSource;
import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;

/**
 * Redis's policies, done in Redis's way: the victim is the worst of a few keys.
 *
 * <p>For LRU, a key's usage is the tick of its last use. Ticks count keys, not time: one passes whenever a 32nd of the
 * keys have been used, so ten bits cover many turnovers of the cache at any speed. For LFU it is Redis's logarithmic
 * counter, which decays by one a minute.
 *
 * <p>LRU also keeps the last time at which each tick was in use, which bounds the idle time of the keys that have it.
 * When the ticks come round, an old key shares its tick with new ones, and only seems less idle.
 */
final class SamplingEvictor extends Evictor {
    private static final int SAMPLE_KEYS = 16;

    /** Where few keys have an expiry, a sample is cut short after so many records. */
    private static final int MAX_RECORDS_READ = 256;

    private static final int TICKS_PER_TURNOVER = 32;

    /** Reads alone can take the clock only so far, or it would come round and make unused keys look young. */
    private static final int MAX_READ_TICKS = 64;

    private static final int NEW_FREQUENCY = 5;
    private static final int FREQUENCY_FACTOR = 10;

    private final ClockHand hand;
    private final boolean byRecency;
    private final boolean byFrequency;
    private final SplittableRandom random = new SplittableRandom();
    private final InstantSource clock;
    private final long[] tickLastUseMillis;

    /** The ticks that have been in use since uses were last timed, apart from the present one. */
    private final BitSet untimedTicks = new BitSet(Records.MAX_USAGE + 1);

    private long decayedAtMinute;
    private long lap;
    private int decayInLap;
    private int tick;
    private long admitted;
    private long usesThisTick;
    private int readTicks;

    SamplingEvictor(Store store, Budget budget, Stripe stripe, EvictionPolicy policy) {
        super(store, budget, stripe, policy);
        hand = new ClockHand(store, shards, policy.isOnlyExpiring());
        clock = store.clock;
        decayedAtMinute = minute();
        byRecency = policy == EvictionPolicy.ALLKEYS_LRU || policy == EvictionPolicy.VOLATILE_LRU;
        byFrequency = policy.isByFrequency();
        tickLastUseMillis = new long[byRecency ? Records.MAX_USAGE + 1 : 0];
    }

    @Override
    public void admit(Shard shard, long record, Key key) {
        if (++admitted > keys / TICKS_PER_TURNOVER) {
            admitted = 0;
            readTicks = Math.max(0, readTicks - 1);
            advanceTick();
        }
        records.setUsage(record, byRecency ? tick : NEW_FREQUENCY);
    }

    @Override
    public void touch(long record) {
        int usage = records.usage(record);
        if (byRecency && usage != tick) {
            records.setUsage(record, tick);
            if (++usesThisTick > keys / TICKS_PER_TURNOVER && readTicks < MAX_READ_TICKS) {
                usesThisTick = 0;
                readTicks++;
                advanceTick();
            }
        } else if (byFrequency
                && usage < Records.MAX_USAGE
                && random.nextInt(Math.max(0, usage - NEW_FREQUENCY) * FREQUENCY_FACTOR + 1) == 0) {
            records.setUsage(record, usage + 1);
        }
    }

    @Override
    public void rewritten(long record) {
        if (byRecency) {
            records.setUsage(record, tick);
        }
    }

    @Override
    protected void usesTimed(long millis) {
        if (byRecency) {
            untimedTicks.set(tick);
            untimedTicks.stream().forEach(used -> tickLastUseMillis[used] = millis);
            untimedTicks.clear();
        }
    }

    @Override
    protected long lastUseMillis(long record) {
        return byRecency ? tickLastUseMillis[records.usage(record)] : super.lastUseMillis(record);
    }

    @Override
    public boolean selectVictim(Entry entry) {
        long lastRead = hand.recordsRead() + MAX_RECORDS_READ;
        long least = Long.MAX_VALUE;
        boolean found = false;
        for (long i = Math.min(SAMPLE_KEYS, candidates()), record;
                i > 0 && hand.recordsRead() < lastRead && (record = hand.next()) != 0;
                i--) {
            long worth = worth(record);
            if (worth <= least) {
                least = worth;
                found = true;
                entry.visit(hand.shard().keyspace, record);
            }
        }
        return found;
    }

    private void advanceTick() {
        if (byRecency && hasUntimedUse()) {
            untimedTicks.set(tick);
        }
        tick = (tick + 1) & Records.MAX_USAGE;
    }

    private long worth(long record) {
        int usage = records.usage(record);
        if (byRecency) {
            return -((tick - usage) & Records.MAX_USAGE);
        }
        if (byFrequency) {
            records.setUsage(record, Math.max(0, usage - decay()));
            return records.usage(record);
        }
        return policy == EvictionPolicy.VOLATILE_TTL ? records.expiresAt(record) : random.nextLong();
    }

    /** The hand meets each key once in a lap, and takes off the minutes that had passed when the lap began. */
    private int decay() {
        if (lap != hand.laps()) {
            lap = hand.laps();
            decayInLap = Math.clamp(minute() - decayedAtMinute, 0, Records.MAX_USAGE);
            decayedAtMinute = minute();
        }
        return decayInLap;
    }

    private long minute() {
        return TimeUnit.MILLISECONDS.toMinutes(clock.millis());
    }
}
