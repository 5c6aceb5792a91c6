package io.streu.store;

import io.streu.hash.Key;
import io.streu.memory.Bytes;

/** Picks a key's shard. A key has the same shard in every keyspace, so one lock guards it in all of them. */
public interface Router {
    /** The number of shards, which is at most 1,024. */
    int shards();

    /** The key must have been given its hash and its route. */
    int shardOf(Key key);

    /** Whether the shards are a cluster's partitions. */
    default boolean isPartitioned() {
        return false;
    }

    /** What {@link #shardOf} needs to know of a key beside its hash. */
    default int routeOf(Bytes key) {
        return 0;
    }

    /** A route that leads to this shard. */
    default int routeTo(int shard) {
        return 0;
    }

    /** Routes by the fast hash, over a power of two of shards up to 64. */
    static Router byHash(int shards) {
        return new ByHash(shards);
    }

    record ByHash(int shards) implements Router {
        @Override
        public int shardOf(Key key) {
            return (int) (key.hash() >>> 32) & (shards - 1);
        }
    }
}
