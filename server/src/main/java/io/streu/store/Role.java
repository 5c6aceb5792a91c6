package io.streu.store;

/** What a store does with the shards of one number. Outside a cluster, all are active. */
public enum Role {
    ACTIVE,
    /**
     * The keys count as the store's own, but none expires or is evicted, because other nodes must end up with the same
     * keys.
     */
    HELD,
    /** Like {@link #HELD}, but the shard is a copy of another store's: it is not counted, listed, flushed or saved. */
    PASSIVE
}
