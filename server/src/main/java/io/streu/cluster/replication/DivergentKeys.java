package io.streu.cluster.replication;

import io.streu.cluster.DivergentKey;
import io.streu.persistence.effect.EffectWriter;
import io.streu.store.Access;
import io.streu.store.Keyspace;
import io.streu.store.Scanner;
import io.streu.store.Store;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The keys in which this node's copies may differ from the other replicas', because their owner died before all had
 * confirmed them.
 */
final class DivergentKeys {
    /** Past this many keys, the whole partition counts as divergent. */
    private static final int MAX_KEYS_PER_PARTITION = 4096;

    private final Map<Integer, Set<DivergentKey>> byPartition = new HashMap<>();

    void add(DivergentKey divergent) {
        Set<DivergentKey> keys = byPartition.computeIfAbsent(divergent.partition(), absent -> new LinkedHashSet<>());
        keys.add(
                keys.size() < MAX_KEYS_PER_PARTITION
                        ? divergent
                        : new DivergentKey(divergent.partition(), DivergentKey.EVERY, null));
    }

    void addAll(DivergentKeys others) {
        others.byPartition.values().forEach(keys -> keys.forEach(this::add));
    }

    List<DivergentKey> of(int partition) {
        return List.copyOf(byPartition.getOrDefault(partition, Set.of()));
    }

    void forget(int partition) {
        byPartition.remove(partition);
    }

    /** Writes this store's present state of the divergent keys to a feed. Needs every lock. */
    static void resync(Access access, List<DivergentKey> keys, FeedPublisher.Subscription subscription) {
        Store store = access.store();
        for (DivergentKey divergent : keys) {
            EffectWriter lane = subscription.feed().laneOf(divergent.partition());
            for (Keyspace keyspace : store.keyspaces().all()) {
                if (!subscription.covers(keyspace)
                        || (divergent.keyspace() != DivergentKey.EVERY && divergent.keyspace() != keyspace.number())) {
                    continue;
                }
                if (divergent.key() == null) {
                    resend(access, keyspace, divergent.partition(), lane);
                    continue;
                }
                access.withKey(keyspace, divergent.key(), entry -> lane.key(entry, 0));
            }
        }
    }

    private static void resend(Access access, Keyspace keyspace, int partition, EffectWriter lane) {
        lane.flush(partition, keyspace);
        new Scanner(access).forEachInShard(keyspace, partition, lane::key);
    }
}
