package io.streu.store;

import org.jspecify.annotations.Nullable;

/** The figures of one keyspace. They are gathered under one lock at a time, so they need not be of one moment. */
public final class KeyspaceUsage {
    /** The number of keys that this store owns. The next field counts those among them that have an expiry. */
    public long keys;

    public long expiringKeys;

    /** The number of keys that this store holds as copies for other stores. */
    public long copiedKeys;

    public long usedBytes;
    public long tableBytes;

    /** How many segments have been rebuilt since the last flush. */
    public long rebuilds;

    /** Whether a conversion is waiting for memory. */
    public boolean isStalled;

    private long buckets;
    private int shards;
    private double sumOfProgress;
    private double sumOfExpirySeconds;

    private KeyspaceUsage() {}

    /** The thread must hold every lock, or none. */
    public static KeyspaceUsage of(Keyspace keyspace, Access access) {
        KeyspaceUsage usage = new KeyspaceUsage();
        int locks = access.store.locks();
        for (int lock = 0; lock < locks && keyspace.hasBeenUsed(); lock++) {
            int first = lock;
            access.inShard(first, () -> {
                for (int number = first; number < keyspace.shards.length; number += locks) {
                    usage.add(keyspace.shards[number]);
                }
            });
        }
        return usage;
    }

    /** The number of keys divided by the number of buckets, or 0 if there are none. */
    public double loadFactor() {
        return (double) (keys + copiedKeys) / Math.max(1, buckets);
    }

    /** How much of the tables, from 0 to 1, has been converted to the current definition. */
    public double progress() {
        return shards == 0 ? 1 : sumOfProgress / shards;
    }

    /** The mean time that keys with an expiry have left, to within a second. */
    public long meanTtlMillis(long nowMillis) {
        return expiringKeys == 0
                ? 0
                : Math.max(0, Math.round((sumOfExpirySeconds / expiringKeys + 0.5) * 1000) - nowMillis);
    }

    private void add(@Nullable Shard shard) {
        if (shard == null) {
            return;
        }
        if (shard.role() == Role.PASSIVE) {
            copiedKeys += shard.directory.size();
        } else {
            keys += shard.directory.size();
            expiringKeys += shard.expiringKeys;
            sumOfExpirySeconds += shard.sumOfExpirySeconds;
        }
        usedBytes += shard.account.bytes();
        tableBytes += shard.directory.tableBytes();
        rebuilds += shard.directory.rebuilds();
        isStalled |= shard.stalled;
        buckets += shard.directory.buckets();
        sumOfProgress += shard.progress();
        shards++;
    }
}
