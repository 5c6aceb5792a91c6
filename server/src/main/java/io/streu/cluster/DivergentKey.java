package io.streu.cluster;

import org.jspecify.annotations.Nullable;

/** A key, or if that is null a whole shard, in which replicas may differ. A keyspace of {@link #EVERY} is all of them. */
public record DivergentKey(
        int partition, int keyspace, @Nullable String key) {
    public static final int EVERY = -1;
}
