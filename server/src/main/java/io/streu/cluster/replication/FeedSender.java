package io.streu.cluster.replication;

import static java.util.Objects.requireNonNull;

import io.streu.cluster.ClusterContext;
import io.streu.cluster.DivergentKey;
import io.streu.cluster.Message;
import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.FeedFailure;
import io.streu.cluster.map.Partition;
import io.streu.cluster.map.Timing;
import io.streu.cluster.map.Transfer;
import io.streu.store.Access;
import io.streu.store.Store;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Feeds this node's replicas and the targets of its transfers, for one life. */
final class FeedSender {
    private static final Logger LOG = LoggerFactory.getLogger(FeedSender.class);

    /**
     * A frame is resent at least so often before its feed is given up. Elapsed time alone would blame the target for a
     * pause of this node.
     */
    private static final int MIN_RESENDS = 3;

    /**
     * The answer about one partition's divergent keys may be the whole partition, so a frame asks about only so many.
     */
    private static final int MAX_ASKS = 32;

    private static final String SILENT = "it does not answer";

    private final Store store;
    private final ClusterContext context;
    private final Timing timing;
    private final FeedPublisher publisher;
    private final DivergentKeys divergentKeys;
    private final ClusterNode self;
    private final Map<Integer, Feed> feeds = new TreeMap<>();

    /**
     * By partition, the replicas that must still be brought to agree with this node, which has just become the owner.
     */
    private final Map<Integer, Set<Integer>> unsettled = new TreeMap<>();

    private ClusterMap map = ClusterMap.NONE;
    private @Nullable PartitionTransfer outgoing;
    private long lastFeedId;
    private long settledAt;

    FeedSender(
            Store store,
            ClusterContext context,
            Timing timing,
            FeedPublisher publisher,
            DivergentKeys divergentKeys,
            ClusterNode self) {
        this.store = store;
        this.context = context;
        this.timing = timing;
        this.publisher = publisher;
        this.divergentKeys = divergentKeys;
        this.self = self;
    }

    /**
     * Needs every lock.
     *
     * @param toleratesDrops whether writes that wait for a feed which the map has dropped are acknowledged
     */
    void follow(ClusterMap next, boolean toleratesDrops) {
        ClusterMap last = map;
        map = next;
        Transfer transfer = next.transfers().stream()
                .filter(each -> each.source() == self.number())
                .findFirst()
                .orElse(null);
        if (outgoing != null && !outgoing.transfer.equals(transfer)) {
            outgoing.close();
            outgoing = null;
        }
        Map<Integer, Feed> old = new TreeMap<>(feeds);
        feeds.clear();
        if (transfer != null) {
            Feed feed = feedTo(transfer.target(), old);
            outgoing =
                    outgoing == null ? new PartitionTransfer(store, next, transfer, feed, context.nanos()) : outgoing;
        }
        for (int index = 0; index < next.partitions().size(); index++) {
            Partition partition = next.partitions().get(index);
            List<Integer> replicas = partition.owner() == self.number()
                    ? partition.replicas().stream().map(Partition.Replica::node).toList()
                    : List.of();
            boolean isNew =
                    last.partitions().isEmpty() || last.partitions().get(index).epoch() != partition.epoch();
            for (int replica : replicas) {
                Feed feed = feedTo(replica, old);
                if (isNew) {
                    unsettled.computeIfAbsent(index, absent -> new TreeSet<>()).add(replica);
                    feed.asks.add(index);
                }
            }
            unsettled.computeIfPresent(
                    index, (same, waiting) -> waiting.retainAll(replicas) && waiting.isEmpty() ? null : waiting);
            subscribe(index);
        }
        old.values().forEach(feed -> feed.close(!toleratesDrops));
    }

    /** Needs every lock. */
    void close() {
        IntStream.range(0, store.shards()).forEach(index -> publisher.subscribe(index, List.of()));
        Optional.ofNullable(outgoing).ifPresent(PartitionTransfer::close);
        feeds.values().forEach(feed -> feed.close(true));
        feeds.clear();
    }

    /** Whether a partition of ours must not change, or be served. */
    boolean pauses(int partition) {
        return unsettled.containsKey(partition)
                || (isSealedMove()
                        && requireNonNull(outgoing).transfer.partitions().contains(partition));
    }

    List<FeedFailure> troubles() {
        return feeds.values().stream()
                .flatMap(feed -> Stream.ofNullable(feed.failure == null && feed.isSilent ? SILENT : feed.failure)
                        .map(reason -> new FeedFailure(self.number(), feed.target.number(), reason)))
                .toList();
    }

    /**
     * A transfer is done only when the other replicas too have everything. The target's copy would otherwise lack a key
     * whose deletion they have not got, and no frame that it keeps would name that key.
     */
    List<Integer> done() {
        PartitionTransfer work = outgoing;
        boolean isDone = work != null
                && work.sealedAt != 0
                && feeds.values().stream()
                        .allMatch(feed -> feed.isConfirmed(work.sealedAt) || !follows(feed, work.transfer));
        return work != null && isDone ? List.of(work.transfer.id()) : List.of();
    }

    /**
     * Sends what can be sent, and returns the nanoseconds after which there is more to do by itself.
     *
     * @param pause applies {@link #pauses} to the store and the routes
     * @param hearsOthers whether a lack of receipts can be the targets' fault
     */
    long pump(Runnable pause, boolean hearsOthers) {
        long now = context.nanos();
        PartitionTransfer work = outgoing;
        long wait = Long.MAX_VALUE;
        if (work != null
                && work.sealedAt == 0
                && work.feed.inFlight == null
                && work.feed.failure == null
                && unsettled.isEmpty()) {
            if (work.restsUntilNanos() - now > 0) {
                wait = work.restsUntilNanos() - now;
            } else {
                orGiveUp(work.feed, () -> walk(work, now, pause));
            }
        }
        // When several targets fall silent together, the fault is more likely here, and dropping them all would leave
        // no copy.
        int patiences = feeds.values().stream()
                                .filter(feed -> feed.inFlight != null && feed.resends > 0)
                                .count()
                        > 1
                ? 3
                : 1;
        for (Feed feed : feeds.values()) {
            feed.firstSentAtNanos = hearsOthers ? feed.firstSentAtNanos : now;
            if (feed.failure == null) {
                pump(feed, now, patiences);
            }
        }
        return wait;
    }

    /** Answers whether {@link #pauses} may have changed. */
    boolean receive(Message.Receipt receipt, boolean hasClients) {
        Feed feed = feeds.get(receipt.target());
        Message.Frame frame = feed == null ? null : feed.inFlight;
        if (feed == null
                || frame == null
                || receipt.sourceLife() != self.life()
                || receipt.feed() != feed.id
                || receipt.number() != frame.number()) {
            return false;
        }
        if (receipt.refusal() != null) {
            giveUp(feed, receipt.refusal());
            return false;
        }
        feed.inFlight = null;
        feed.isSilent = false;
        feed.revision = Math.max(1, receipt.revision());
        feed.confirm();
        if (outgoing != null && outgoing.feed.equals(feed)) {
            outgoing.confirmed(context.nanos(), hasClients || receipt.busy());
        }
        if (!frame.asks().isEmpty()) {
            settle(feed, frame.asks(), receipt.doubts());
        }
        return !frame.asks().isEmpty();
    }

    private void walk(PartitionTransfer work, long now, Runnable pause) {
        work.step(now);
        if (work.isWalked()) {
            work.sealedAt = Long.MAX_VALUE; // paused first, so that no change can come after the time
            pause.run();
            work.sealedAt = publisher.advance();
        }
    }

    private void pump(Feed feed, long now, int patiences) {
        Message.Frame flying = feed.inFlight;
        if (flying == null) {
            orGiveUp(feed, () -> sendNext(feed, now));
            return;
        }
        boolean isSilent = feed.resends >= MIN_RESENDS
                && now - feed.firstSentAtNanos > patiences * timing.patienceNanos(flying.changes().length);
        if (isSilent && !feed.isSilent) {
            LOG.warn("The node at {} does not answer, and will be dropped as a replica.", feed.target.address());
        }
        feed.isSilent = isSilent;
        if (now - feed.sentAtNanos > timing.resendNanos(flying.changes().length)) {
            feed.sentAtNanos = now;
            feed.resends++;
            context.send(feed.target.id(), flying);
        }
    }

    private void sendNext(Feed feed, long now) {
        long confirmed = confirmedEverywhere();
        byte[] changes = feed.take(store, publisher.advance());
        PartitionTransfer work = outgoing;
        int sealed = work != null && isSealedMove() && work.feed.equals(feed) && !feed.isConfirmed(work.sealedAt)
                ? work.transfer.id()
                : 0;
        boolean hasNews =
                feed.untoldTime != 0 && feed.untoldTime < confirmed && now - feed.sentAtNanos > timing.batchNanos();
        if (changes.length == 0 && feed.asks.isEmpty() && feed.settles.isEmpty() && sealed == 0 && !hasNews) {
            feed.confirm();
            return;
        }
        long time = publisher.advance();
        List<Integer> asks = feed.asks.subList(0, Math.min(MAX_ASKS, feed.asks.size()));
        feed.inFlight = new Message.Frame(
                self.number(),
                self.life(),
                feed.target.life(),
                feed.id,
                ++feed.frames,
                map.epoch(),
                time,
                confirmed,
                List.copyOf(asks),
                List.copyOf(feed.settles),
                sealed,
                changes);
        feed.untoldTime = changes.length > 0 ? time : feed.untoldTime < confirmed ? 0 : feed.untoldTime;
        asks.clear();
        feed.settles.clear();
        feed.sentAtNanos = now;
        feed.firstSentAtNanos = now;
        feed.resends = 0;
        context.send(feed.target.id(), feed.inFlight);
    }

    /**
     * The time before which all feeds are confirmed, or 0. Replicas are repaired at different times, and until the last
     * has confirmed its repair, the others must keep what they were sent.
     */
    private long confirmedEverywhere() {
        long time =
                feeds.values().stream().mapToLong(Feed::confirmedBefore).min().orElseThrow();
        return unsettled.isEmpty() && time > settledAt ? time : 0;
    }

    private void settle(Feed feed, List<Integer> partitions, List<DivergentKey> theirs) {
        int replica = feed.target.number();
        Access access = new Access(store);
        access.lock(store.allLocks());
        try {
            for (int index : partitions) {
                Set<Integer> waiting = unsettled.get(index);
                if (waiting == null || !waiting.remove(replica)) {
                    continue;
                }
                unsettled.remove(index, Set.of());
                List<DivergentKey> all = Stream.concat(
                                divergentKeys.of(index).stream(),
                                theirs.stream().filter(divergent -> divergent.partition() == index))
                        .distinct()
                        .toList();
                DivergentKeys.resync(
                        access,
                        all,
                        new FeedPublisher.Subscription(
                                feed, map.partitions().get(index).keyspacesOn(replica)));
                publisher.stamp(index);
                settledAt = publisher.changedAt(index);
                feed.settles.add(index);
                subscribe(index);
            }
        } finally {
            access.unlock();
        }
    }

    private void subscribe(int index) {
        Partition partition = map.partitions().get(index);
        Map<Integer, FeedPublisher.Subscription> byNode = new TreeMap<>();
        for (Partition.Replica replica :
                partition.owner() == self.number() ? partition.replicas() : List.<Partition.Replica>of()) {
            byNode.put(
                    replica.node(),
                    new FeedPublisher.Subscription(requireNonNull(feeds.get(replica.node())), replica.keyspaces()));
        }
        PartitionTransfer work = outgoing;
        if (work != null && work.transfer.partitions().contains(index)) {
            List<Integer> added = work.transfer.keyspaces();
            List<Integer> all = added == null
                    ? null
                    : Stream.concat(added.stream(), partition.keyspacesOn(work.transfer.target()).stream())
                            .toList();
            byNode.put(work.transfer.target(), new FeedPublisher.Subscription(work.feed, all, work));
        }
        publisher.subscribe(index, List.copyOf(byNode.values()));
        if (partition.owner() == self.number() && !unsettled.containsKey(index)) {
            divergentKeys.forget(index);
        }
    }

    /**
     * Returns the feed to a node. An old feed that can go on is moved out of {@code old}, and otherwise a new one is
     * made.
     */
    private Feed feedTo(int node, Map<Integer, Feed> old) {
        return feeds.computeIfAbsent(node, absent -> {
            Feed feed = old.get(node);
            boolean goesOn = feed != null && map.isLiving(node, feed.target.life());
            return goesOn
                    ? requireNonNull(old.remove(node))
                    : new Feed(map.member(node).orElseThrow(), ++lastFeedId, store.locks());
        });
    }

    private boolean follows(Feed feed, Transfer transfer) {
        int node = feed.target.number();
        return node == transfer.target()
                || transfer.partitions().stream()
                        .anyMatch(index ->
                                !map.partitions().get(index).keyspacesOn(node).isEmpty());
    }

    private boolean isSealedMove() {
        return outgoing != null && outgoing.sealedAt != 0 && outgoing.transfer.isMove();
    }

    /** Work that fails half-way may have dropped changes, so the feed must never confirm anything again. */
    private static void orGiveUp(Feed feed, Runnable work) {
        try {
            work.run();
        } catch (RuntimeException | OutOfMemoryError e) {
            giveUp(feed, String.valueOf(e.getMessage()));
        }
    }

    private static void giveUp(Feed feed, String reason) {
        LOG.warn("Stopped sending data to {} for now: {}.", feed.target.address(), reason);
        feed.failure = reason;
        feed.inFlight = null;
    }
}
