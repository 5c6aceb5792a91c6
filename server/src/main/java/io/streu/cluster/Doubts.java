package io.streu.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.snapshot.EffectWriter;
import io.streu.store.Access;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Scanner;
import io.streu.store.Store;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The keys in which this node's copies may differ from the other replicas', because their owner died before all had confirmed them. */
final class Doubts {
    /** Past this, a partition is in doubt as a whole. */
    private static final int MAX_KEYS_PER_PARTITION = 4096;

    private final Map<Integer, Set<Doubt>> byPartition = new HashMap<>();

    void add(Doubt doubt) {
        Set<Doubt> doubts = byPartition.computeIfAbsent(doubt.partition(), absent -> new LinkedHashSet<>());
        doubts.add(doubts.size() < MAX_KEYS_PER_PARTITION ? doubt : new Doubt(doubt.partition(), Doubt.EVERY, null));
    }

    void addAll(Doubts others) {
        others.byPartition.values().forEach(doubts -> doubts.forEach(this::add));
    }

    List<Doubt> of(int partition) {
        return List.copyOf(byPartition.getOrDefault(partition, Set.of()));
    }

    void forget(int partition) {
        byPartition.remove(partition);
    }

    /** Writes this store's present state of what is in doubt. Needs every lock. */
    static void settle(Access access, List<Doubt> doubts, Journal.Subscription subscription) {
        Store store = access.store();
        Entry entry = new Entry(access);
        for (Doubt doubt : doubts) {
            EffectWriter lane = subscription.feed().laneOf(doubt.partition());
            for (Keyspace keyspace : store.keyspaces().all()) {
                if (!subscription.covers(keyspace)
                        || (doubt.keyspace() != Doubt.EVERY && doubt.keyspace() != keyspace.number())) {
                    continue;
                }
                if (doubt.key() == null) {
                    resend(access, keyspace, doubt.partition(), lane);
                    continue;
                }
                try (Buffer bytes = Buffer.of(doubt.key().getBytes(ISO_8859_1))) {
                    Key key = new Key();
                    bytes.view(0, bytes.capacity(), key);
                    store.hash(key);
                    lane.key(entry.find(keyspace, key), 0);
                }
            }
        }
    }

    private static void resend(Access access, Keyspace keyspace, int partition, EffectWriter lane) {
        lane.flush(partition, keyspace);
        new Scanner(access).forEachInShard(keyspace, partition, lane::key);
    }
}
