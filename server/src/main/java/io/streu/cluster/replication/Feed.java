package io.streu.cluster.replication;

import io.streu.cluster.Message;
import io.streu.cluster.map.ClusterNode;
import io.streu.persistence.effect.EffectBatch;
import io.streu.persistence.effect.EffectWriter;
import io.streu.store.Access;
import io.streu.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The changes on their way to one other node.
 *
 * <p>Each of the store's locks has a lane, to which commands write under that lock. A frame is made by emptying the lanes under their
 * locks, so it holds whole transactions. Time here is the {@link FeedPublisher}'s logical clock.
 */
final class Feed {
    /** Past this, writes to its partitions wait. */
    private static final long MAX_QUEUED_BYTES = 16 << 20;

    static final int UNKNOWN_REVISION = 0;

    final ClusterNode target;
    final long id;

    /** The partitions to ask about, and those that are set right, in the next frame. */
    final List<Integer> asks = new ArrayList<>();

    final List<Integer> settles = new ArrayList<>();

    /** The frame that has not been confirmed yet. Its receipt sends the next. */
    volatile Message.@Nullable Frame inFlight;

    /** The revision of changes that the target can read, from its first receipt on. */
    volatile int revision = UNKNOWN_REVISION;

    long frames;
    long sentAtNanos;
    long firstSentAtNanos;
    int resends;

    /** The time of the last frame with changes, until the target has been told that everyone has them. */
    long untoldTime;

    /** Whether the frame has waited so long that the target should be dropped. A receipt ends that. */
    boolean isSilent;

    /** Why it has been given up, until the map agrees. */
    @Nullable
    String failure;

    private final EffectWriter[] lanes;
    private volatile boolean wanted;
    private volatile boolean full;
    private volatile long confirmedBefore;
    private long takenBefore;
    private CompletableFuture<Void> taken = CompletableFuture.completedFuture(null);
    private CompletableFuture<Void> queued = new CompletableFuture<>();

    Feed(ClusterNode target, long id, int locks) {
        this.target = target;
        this.id = id;
        this.lanes = Stream.generate(EffectWriter::new).limit(locks).toArray(EffectWriter[]::new);
    }

    /** For a caller that holds the shard's lock, and is about to write. */
    EffectWriter laneOf(int shard) {
        EffectWriter lane = lanes[shard & (lanes.length - 1)];
        if (!wanted) {
            wanted = true;
        }
        if (lane.bytes() > MAX_QUEUED_BYTES / lanes.length) {
            full = true;
        }
        return lane;
    }

    boolean isFull() {
        return full;
    }

    boolean isConfirmed(long time) {
        return time < confirmedBefore;
    }

    long confirmedBefore() {
        return confirmedBefore;
    }

    /** Completes when the target has every change up to this time, or need not. It fails if this node's life ends first. */
    synchronized CompletableFuture<Void> confirmation(long time) {
        return isConfirmed(time) ? CompletableFuture.completedFuture(null) : time < takenBefore ? taken : queued;
    }

    /** Empties the lanes of at least every change before the time, which the clock must have reached. No frame may be flying. */
    byte[] take(Store store, long time) {
        synchronized (this) {
            takenBefore = time;
            taken = queued;
            queued = new CompletableFuture<>();
        }
        if (!wanted) {
            return new byte[0];
        }
        wanted = false;
        full = false;
        Access access = new Access(store);
        try (EffectBatch batch = new EffectBatch()) {
            for (int lock = 0; lock < lanes.length; lock++) {
                access.lock(1L << lock);
                try {
                    lanes[lock].moveTo(batch);
                } finally {
                    access.unlock();
                }
            }
            return batch.encode();
        }
    }

    /** The target has what was taken last. */
    void confirm() {
        CompletableFuture<Void> done;
        synchronized (this) {
            confirmedBefore = takenBefore;
            done = taken;
        }
        done.complete(null);
    }

    /** Nobody writes to it any more. Those who wait go on, or fail. */
    synchronized void close(boolean fails) {
        for (CompletableFuture<Void> waiting : List.of(taken, queued)) {
            var unused = fails
                    ? waiting.completeExceptionally(new CancellationException("the write may be lost"))
                    : waiting.complete(null);
        }
        Stream.of(lanes).forEach(EffectWriter::close);
    }
}
