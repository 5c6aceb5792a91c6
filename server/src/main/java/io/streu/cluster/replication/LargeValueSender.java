package io.streu.cluster.replication;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Bytes;
import io.streu.persistence.effect.EffectWriter;
import io.streu.persistence.effect.ValueStream;
import io.streu.store.Access;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import io.streu.store.Structure;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends the large values that a {@link PartitionTransfer} comes across, one after another, each over as many frames as
 * it takes.
 *
 * <p>The target builds a value apart from its keys, and gives it a key only at the end. Until then, effects that name
 * the key reach the target too and leave nonsense there, which that last step replaces. Values are known here by their
 * identity, so one that is renamed while it waits or travels is still sent once, and one that is deleted is dropped.
 *
 * <p>The monitor guards what commands add to. It may be taken under a lock of the store, and never the other way round.
 */
final class LargeValueSender implements AutoCloseable {
    /** Even the smallest of large values is spread over this many frames. */
    private static final int MIN_FRAMES = 4;

    /** Where a value was last seen. */
    private record Place(Keyspace keyspace, int partition, String key) {}

    private final Access access;
    private final Feed feed;
    private final Map<Structure, Place> waiting = new LinkedHashMap<>();
    private boolean hasWalkEnded;

    /** The stream of the first value that waits, and the keyspace for which it was announced. */
    private @Nullable ValueStream stream;

    private @Nullable Keyspace streamed;

    LargeValueSender(Store store, Feed feed) {
        this.access = new Access(store);
        this.feed = feed;
    }

    /**
     * Takes on a key's large value, unless the target is known to have it whole. Once the walk has ended, the target has every value that
     * does not wait here, so no rename can add to the work. It needs the key's lock.
     */
    synchronized boolean offer(Entry entry) {
        Structure structure = requireNonNull(entry.largeStructure());
        boolean isNeeded = !hasWalkEnded || waiting.containsKey(structure);
        if (isNeeded) {
            waiting.put(
                    structure,
                    new Place(entry.keyspace(), entry.shardNumber(), entry.key().toString()));
        }
        return isNeeded;
    }

    synchronized boolean isIdle() {
        return waiting.isEmpty();
    }

    synchronized void endWalk() {
        hasWalkEnded = true;
    }

    /** Writes the next part of the first value that still exists to the feed. The thread must hold no lock. */
    void step() {
        boolean exists = false;
        while (!exists && !isIdle()) {
            exists = withKey(first(), this::begin);
        }
        ValueStream open = stream;
        if (open != null) {
            Structure structure = first();
            int partition = placeOf(structure).partition();
            int bytes = access.store.largeBytes() / MIN_FRAMES;
            if (open.pump(bytes, part -> access.inShard(partition, () -> writePart(partition, part)))) {
                withKey(structure, this::end);
            }
        }
    }

    @Override
    public void close() {
        if (stream != null) {
            stream.close();
            stream = null;
        }
    }

    private void begin(Entry entry) {
        if (stream != null) {
            return;
        }
        EffectWriter lane = feed.laneOf(entry.shardNumber());
        if (feed.revision < EffectWriter.REVISION) {
            lane.key(entry, entry.rank());
            forget(requireNonNull(entry.structure()));
        } else {
            stream = new ValueStream(entry);
            streamed = entry.keyspace();
            lane.stage(entry);
        }
    }

    private void end(Entry entry) {
        if (stream != null) {
            stream.finish(part -> writePart(entry.shardNumber(), part));
            feed.laneOf(entry.shardNumber()).install(entry);
            forget(requireNonNull(entry.structure()));
            close();
        }
    }

    private void writePart(int partition, Bytes part) {
        feed.laneOf(partition).part(partition, requireNonNull(streamed), part);
    }

    /**
     * Works on the key that holds the value now, under the partition's lock. If no key does, the value is dropped: it
     * has been deleted, or has moved to another keyspace and was sent whole then.
     */
    private boolean withKey(Structure structure, Consumer<Entry> work) {
        access.lockForSlice(access.store.lockOfShard(placeOf(structure).partition()));
        Place place = placeOf(structure);
        try {
            return access.store.withKey(place.key(), key -> {
                Entry entry = new Entry(access).find(place.keyspace(), key);
                boolean isThere = structure.equals(entry.structure());
                if (stream != null && (!isThere || !place.keyspace().equals(streamed))) {
                    feed.laneOf(place.partition()).abandon(place.partition(), requireNonNull(streamed));
                    close();
                }
                if (isThere) {
                    work.accept(entry);
                } else {
                    forget(structure);
                }
                return isThere;
            });
        } finally {
            access.unlock();
        }
    }

    private synchronized Structure first() {
        return waiting.keySet().iterator().next();
    }

    private synchronized Place placeOf(Structure structure) {
        return requireNonNull(waiting.get(structure));
    }

    private synchronized void forget(Structure structure) {
        waiting.remove(structure);
    }
}
