package io.streu.cluster;

import org.jspecify.annotations.Nullable;

/**
 * A key in which replicas may differ from their owner. A null key stands for the whole shard, and a keyspace of
 * {@link #EVERY} for all keyspaces.
 */
public record DivergentKey(
        int partition, int keyspace, @Nullable String key) {
    public static final int EVERY = -1;
}
