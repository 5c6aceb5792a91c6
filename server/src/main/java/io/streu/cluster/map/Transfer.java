package io.streu.cluster.map;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Partitions that their owner is copying to another node.
 *
 * @param keyspaces the keyspaces for which the target becomes a replica; or null for a move, after which the target is
 *     the owner
 */
public record Transfer(
        int id,
        int source,
        int target,
        List<Integer> partitions,
        @Nullable List<Integer> keyspaces) {
    public boolean isMove() {
        return keyspaces == null;
    }

    public boolean covers(int keyspace) {
        return keyspaces == null || keyspaces.contains(keyspace);
    }
}
