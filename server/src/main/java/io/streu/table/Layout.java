package io.streu.table;

import io.streu.hash.ByValue;
import io.streu.hash.Draws;
import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.table.strategy.Table;
import io.streu.table.strategy.TableSpec;
import io.streu.table.strategy.Workspace;
import java.util.concurrent.atomic.AtomicLong;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A {@link TableConfig} as the shards of one keyspace use it, with its hash functions drawn and its rules for the size
 * of a segment. Thread-safe.
 */
public final class Layout {
    /**
     * Past this depth, a segment grows instead of splitting, so that keys with equal hashes cannot blow the directory
     * up.
     */
    static final int MAX_DEPTH = 20;

    private static final int MIN_BUCKETS = 8;
    private static final int STAGGERED_DEPTH = 4;

    /** This must be under a quarter, or a full segment would be rebuilt at the same size instead of being split. */
    private static final double MAX_STAGGER = 0.2;

    private final TableConfig config;
    private final int shards;
    private final Draws functions;
    private final AtomicLong ranks;
    private final @Nullable ByValue byValue;
    private final int segmentBuckets;
    private final int segmentKeys;
    private final int minDepth;
    private final boolean isStandard;

    public Layout(TableConfig config, int shards, RandomGenerator random) {
        this(config, shards, new Draws(config.hash(), config.universe(), random), new AtomicLong());
    }

    private Layout(TableConfig config, int shards, Draws functions, AtomicLong ranks) {
        this.config = config;
        this.isStandard = config.equals(TableConfig.STANDARD);
        this.shards = shards;
        this.functions = functions;
        this.ranks = ranks;
        byValue = config.isDirect() ? new ByValue(shards) : null;
        segmentBuckets = Integer.highestOneBit((int) (Directory.SEGMENT_SLOTS / Math.max(1, config.loadFactor())));
        // A direct table refuses a key only when another page is in it, and then even one key is a reason to split.
        segmentKeys = config.isDirect() ? 1 : limit(segmentBuckets);
        int depth = 0;
        while (depth < MAX_DEPTH && reservedKeys(depth) > segmentKeys) {
            depth++;
        }
        minDepth = depth;
    }

    /** The layout that follows this one. It keeps the order of keys, and the functions if it can. */
    public Layout changedTo(TableConfig next, RandomGenerator random) {
        boolean sameFunctions = next.hash() == config.hash() && next.universe() == config.universe();
        return new Layout(
                next, shards, sameFunctions ? functions : new Draws(next.hash(), next.universe(), random), ranks);
    }

    public TableConfig config() {
        return config;
    }

    /** Replaces the key's fast hash, if keys here are routed by their value. */
    public void route(Key key) {
        if (byValue != null) {
            key.setHash(byValue.hash(key));
        }
    }

    /** About what the tables of all shards would take for so many keys. Builds one table to find out. */
    public long estimateBytes(long keys, Account account, Workspace workspace) {
        long keysPerShard = Math.ceilDiv(keys, shards);
        long segments = 1L << minDepth;
        while (keysPerShard / segments > segmentKeys) {
            segments *= 2;
        }
        Table sample = build(account, workspace, bucketsFor((int) (keysPerShard / segments), minDepth), 0);
        sample.free(account);
        return sample.bytes() * segments * shards;
    }

    Table build(Account account, Workspace workspace, int buckets, int draw) {
        return config.strategy()
                .build(new TableSpec(account, workspace, buckets, limit(buckets), functions, draw, config.choices()));
    }

    long nextRank() {
        return config.isOrdered() ? ranks.incrementAndGet() : 0;
    }

    /**
     * Returns a rank for a key that was there before its keyspace kept an order. It comes before all keys added since.
     */
    long nextEarlyRank() {
        return -ranks.incrementAndGet();
    }

    void reserveRank(long rank) {
        ranks.accumulateAndGet(Math.abs(rank), Math::max);
    }

    /** Whether a table built by the other layout could have been built by this one. */
    boolean buildsLike(Layout other) {
        return this == other
                || (functions == other.functions && config.withCapacity(0).equals(other.config.withCapacity(0)));
    }

    /** The number of keys and tombstones at which a table is full. */
    int limit(int buckets) {
        return (int) (buckets * config.loadFactor());
    }

    /**
     * The number of keys and tombstones at which one particular segment is full. A good hash fills all segments at the
     * same pace, so they would all split at once, and requests would queue behind that wave. Under the standard
     * configuration each segment of a large table therefore stops short by an amount of its own.
     */
    int limit(int buckets, long start, int depth) {
        boolean staggers = isStandard && depth >= STAGGERED_DEPTH && buckets == segmentBuckets;
        return staggers ? (int) (limit(buckets) * (1 - MAX_STAGGER * start / Segment.END)) : limit(buckets);
    }

    /** The most keys that a segment holds before it splits. */
    int segmentKeys() {
        return segmentKeys;
    }

    /** The depth that the capacity calls for. */
    int minDepth() {
        return minDepth;
    }

    /** The size for a table of so many keys: a power of two, with room for a third more if a segment has that. */
    int bucketsFor(int keys, int depth) {
        if (config.isDirect()) {
            return keys == 0 ? 0 : ByValue.PAGE_KEYS;
        }
        long wanted = keys + keys / 3L;
        if (keys <= segmentKeys) {
            wanted = Math.min(wanted, segmentKeys);
        }
        wanted = Math.max(wanted, depth < minDepth ? 1 : Math.max(1, reservedKeys(depth)));
        int buckets = MIN_BUCKETS;
        while (limit(buckets) < wanted) {
            buckets *= 2;
        }
        return buckets;
    }

    /** A segment's share of the capacity, and four standard deviations more, since keys do not arrive evenly. */
    private long reservedKeys(int depth) {
        double share = (double) config.capacity() / shards / (1 << depth);
        return (long) Math.ceil(share + 4 * Math.sqrt(share));
    }
}
