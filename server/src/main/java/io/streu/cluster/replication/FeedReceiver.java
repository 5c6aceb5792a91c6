package io.streu.cluster.replication;

import io.streu.cluster.DivergentKey;
import io.streu.cluster.Message;
import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.Transfer;
import io.streu.memory.OutOfRoomException;
import io.streu.persistence.effect.EffectReader;
import io.streu.persistence.effect.EffectWriter;
import io.streu.store.Store;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Applies the frames that other nodes feed this one, for one life. */
final class FeedReceiver implements AutoCloseable {
    /**
     * The most bytes to keep of frames that some replicas may lack. Past this, only the keys of the oldest frames are
     * kept.
     */
    private static final long MAX_KEPT_BYTES = 64 << 20;

    /** What has been received from one source, during one of its lives. */
    private static final class Inflow {
        final int life;
        final Deque<Message.Frame> unconfirmed = new ArrayDeque<>();
        long keptBytes;
        DivergentKeys dropped = new DivergentKeys();
        long droppedTime;
        Message.@Nullable Receipt last;

        /** A frame that arrived before the map that it needs. */
        Message.@Nullable Frame early;

        Inflow(int life) {
            this.life = life;
        }
    }

    private final Store store;

    private final DivergentKeys divergentKeys;
    private final ClusterNode self;
    private final EffectReader reader;
    private final Map<Integer, Inflow> inflows = new TreeMap<>();
    private final Map<Integer, Transfer> incoming = new HashMap<>();
    private final Set<Integer> sealed = new HashSet<>();
    private ClusterMap map = ClusterMap.NONE;

    FeedReceiver(Store store, DivergentKeys divergentKeys, ClusterNode self) {
        this.store = store;

        this.divergentKeys = divergentKeys;
        this.self = self;
        this.reader = new EffectReader(store);
    }

    void follow(ClusterMap next) {
        map = next;
        Map<Integer, Transfer> before = Map.copyOf(incoming);
        incoming.clear();
        for (Transfer transfer : next.transfers()) {
            if (transfer.target() == self.number()) {
                transfer.partitions().forEach(index -> incoming.put(index, transfer));
            }
        }
        before.forEach((index, transfer) -> {
            if (!transfer.equals(incoming.get(index))) {
                reader.abandon(index);
            }
        });
        sealed.retainAll(next.transfers().stream().map(Transfer::id).toList());
        inflows.entrySet().removeIf(source -> {
            Inflow inflow = source.getValue();
            boolean hasEnded = inflow.last != null && !next.isLiving(source.getKey(), inflow.life);
            if (hasEnded) {
                divergentKeys.addAll(inflow.dropped);
                inflow.unconfirmed.forEach(frame -> markDivergent(frame, divergentKeys));
            }
            return hasEnded;
        });
        IntStream.range(0, store.shards())
                .filter(index -> next.partitions().get(index).owner() != self.number()
                        && next.partitions()
                                .get(index)
                                .keyspacesOn(self.number())
                                .isEmpty())
                .forEach(divergentKeys::forget);
    }

    /** The frames that have waited for this map or a later one. */
    List<Message.Frame> takeEarly() {
        List<Message.Frame> frames = inflows.values().stream()
                .flatMap(inflow -> Stream.ofNullable(inflow.early))
                .toList();
        inflows.values().forEach(inflow -> inflow.early = null);
        return frames;
    }

    /** Whether the partition's owner has paused it, to hand it to this node. */
    boolean expects(int partition) {
        Transfer transfer = incoming.get(partition);
        return transfer != null && sealed.contains(transfer.id());
    }

    /** Whether the map has this node keep a copy. */
    boolean copies(int partition, int keyspace) {
        Transfer transfer = incoming.get(partition);
        return (transfer != null && transfer.covers(keyspace))
                || map.partitions().get(partition).keyspacesOn(self.number()).contains(keyspace);
    }

    /**
     * No lock may be held. A frame from a life that has ended gets no receipt, which is what fences an old owner off.
     */
    Optional<Message> receive(Message.Frame frame, boolean busy) {
        if (frame.targetLife() != self.life()
                || (frame.epoch() <= map.epoch() && !map.isLiving(frame.source(), frame.sourceLife()))) {
            return Optional.empty();
        }
        Inflow inflow = inflows.compute(
                frame.source(),
                (source, known) -> known == null || (known.last == null && known.life != frame.sourceLife())
                        ? new Inflow(frame.sourceLife())
                        : known);
        if (frame.epoch() > map.epoch()) {
            inflow.early = frame;
            return Optional.empty();
        }
        Message.Receipt receipt = inflow.last;
        if (receipt == null
                || frame.feed() > receipt.feed()
                || (frame.feed() == receipt.feed() && frame.number() > receipt.number())) {
            List<DivergentKey> asked = frame.asks().stream()
                    .flatMap(index -> divergentKeys.of(index).stream())
                    .toList();
            receipt = new Message.Receipt(
                    self.number(),
                    frame.sourceLife(),
                    frame.feed(),
                    frame.number(),
                    apply(frame),
                    busy,
                    asked,
                    EffectWriter.REVISION);
            inflow.last = receipt;
            keep(inflow, frame);
        }
        return Optional.of(receipt);
    }

    @Override
    public void close() {
        reader.close();
    }

    /** Applies a frame. Returns null, or the reason why this node cannot take the feed any longer. */
    private @Nullable String apply(Message.Frame frame) {
        long excess = store.budgets().excessBytes();
        try {
            reader.apply(
                    frame.changes(),
                    (index, keyspace) ->
                            map.partitions().get(index).owner() == frame.source() && copies(index, keyspace));
        } catch (IOException | OutOfRoomException e) {
            return "it cannot take the data: " + e.getMessage();
        }
        frame.settles().forEach(divergentKeys::forget);
        if (frame.sealed() != 0) {
            sealed.add(frame.sealed());
        }
        return store.budgets().excessBytes() > excess && store.budgets().isStuck()
                ? "it has no room within its maxmemory"
                : null;
    }

    private void keep(Inflow inflow, Message.Frame frame) {
        inflow.unconfirmed.add(frame);
        inflow.keptBytes += frame.changes().length;
        if (inflow.droppedTime != 0 && inflow.droppedTime < frame.confirmed()) {
            inflow.dropped = new DivergentKeys();
            inflow.droppedTime = 0;
        }
        for (Message.Frame oldest; (oldest = inflow.unconfirmed.peek()) != null; inflow.unconfirmed.remove()) {
            boolean isNeeded = oldest.time() >= frame.confirmed() && oldest.changes().length > 0;
            if (isNeeded && inflow.keptBytes <= MAX_KEPT_BYTES) {
                break;
            }
            if (isNeeded) {
                markDivergent(oldest, inflow.dropped);
                inflow.droppedTime = oldest.time();
            }
            inflow.keptBytes -= oldest.changes().length;
        }
    }

    private void markDivergent(Message.Frame frame, DivergentKeys into) {
        try {
            reader.visitKeys(
                    frame.changes(), (index, keyspace, key) -> into.add(new DivergentKey(index, keyspace, key)));
        } catch (IOException e) {
            IntStream.range(0, store.shards())
                    .forEach(index -> into.add(new DivergentKey(index, DivergentKey.EVERY, null)));
        }
    }
}
