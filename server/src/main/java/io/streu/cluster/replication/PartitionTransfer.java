package io.streu.cluster.replication;

import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.Transfer;
import io.streu.persistence.effect.EffectWriter;
import io.streu.store.Access;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Scanner;
import io.streu.store.Store;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A transfer at its source: the walk over the keys that were there when it began. */
final class PartitionTransfer implements AutoCloseable {
    /**
     * A frame carries about this much of the walk, so that the replies which wait for that frame are not delayed for
     * long.
     */
    private static final int FRAME_BYTES = 128 << 10;

    private record Shard(int partition, Keyspace keyspace) {}

    final Transfer transfer;
    final Feed feed;

    /** The time at which the walk ended, and a move's partitions were paused; or 0. */
    long sealedAt;

    private final Access access;
    private final Scanner scanner;
    private final LargeValueSender largeValues;
    private final List<Keyspace> keyspaces;
    private final List<List<Integer>> held;
    private int next;
    private long position;
    private long restsUntilNanos;
    private long steppedAtNanos;
    private boolean isStepFlying;

    /** Needs every lock. The feed must follow the partitions from now on. */
    PartitionTransfer(Store store, ClusterMap map, Transfer transfer, Feed feed, long nowNanos) {
        this.transfer = transfer;
        this.feed = feed;
        this.access = new Access(store);
        this.scanner = new Scanner(access);
        this.largeValues = new LargeValueSender(store, feed);
        this.keyspaces = store.keyspaces().all().stream()
                .filter(keyspace -> transfer.covers(keyspace.number()))
                .toList();
        this.held = transfer.partitions().stream()
                .map(index -> map.partitions().get(index).keyspacesOn(transfer.target()))
                .toList();
        this.restsUntilNanos = nowNanos;
        for (int index = 0; index < shards(); index++) {
            Shard shard = lacking(index);
            if (shard != null) {
                feed.laneOf(shard.partition()).clear(shard.partition(), shard.keyspace());
            }
        }
    }

    /** Whether the feed has been given every key. */
    boolean isWalked() {
        return next == shards() && largeValues.isIdle();
    }

    /**
     * Takes on a large value that has just been renamed to this key, if the target may not have it yet. Needs the key's
     * lock.
     */
    boolean offer(Entry renamed) {
        int place = transfer.partitions().indexOf(renamed.shardNumber());
        return keyspaces.contains(renamed.keyspace())
                && !held.get(place).contains(renamed.keyspace().number())
                && largeValues.offer(renamed);
    }

    @Override
    public void close() {
        largeValues.close();
    }

    long restsUntilNanos() {
        return restsUntilNanos;
    }

    /** Writes the next keys to the feed. No lock may be held. */
    void step(long nowNanos) {
        steppedAtNanos = nowNanos;
        isStepFlying = true;
        for (long bytes = 0; bytes < FRAME_BYTES && next < shards(); next += position == 0 ? 1 : 0) {
            Shard shard = lacking(next);
            bytes += shard == null ? 0 : copySome(shard);
        }
        if (next == shards()) {
            largeValues.endWalk();
            // The target's first receipt, for the frame that clears its shards, tells whether it can take a value in
            // parts.
            if (feed.revision != Feed.UNKNOWN_REVISION) {
                largeValues.step();
            }
        }
    }

    /** While either side has clients, the walk rests for as long as its last step took from start to receipt. */
    void confirmed(long nowNanos, boolean hasClients) {
        if (isStepFlying && hasClients) {
            restsUntilNanos = nowNanos + (nowNanos - steppedAtNanos);
        }
        isStepFlying = false;
    }

    private long copySome(Shard shard) {
        access.lockForSlice(access.store().lockOfShard(shard.partition()));
        try {
            EffectWriter lane = feed.laneOf(shard.partition());
            long before = lane.bytes();
            position = scanner.scanShard(shard.keyspace(), shard.partition(), position, FRAME_BYTES, (entry, rank) -> {
                if (entry.largeStructure() == null) {
                    lane.key(entry, rank);
                } else {
                    largeValues.offer(entry);
                }
            });
            return lane.bytes() - before;
        } finally {
            access.unlock();
        }
    }

    private int shards() {
        return transfer.partitions().size() * keyspaces.size();
    }

    /** The shard with this index, or null if the target is already in sync for it. */
    private @Nullable Shard lacking(int index) {
        int place = index / keyspaces.size();
        Keyspace keyspace = keyspaces.get(index % keyspaces.size());
        return held.get(place).contains(keyspace.number())
                ? null
                : new Shard(transfer.partitions().get(place), keyspace);
    }
}
