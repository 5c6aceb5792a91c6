package io.streu.cluster.replication;

import io.streu.cluster.ClusterContext;
import io.streu.store.Keyspace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Collects what some replies must wait for, so that none reveals a write that a failover could undo. For one thread.
 */
public final class ReplicationBarrier {
    private final FeedPublisher publisher;
    private final ClusterContext context;
    private final List<Feed> feeds = new ArrayList<>();
    private long time;

    ReplicationBarrier(FeedPublisher publisher, ClusterContext context) {
        this.publisher = publisher;
        this.context = context;
    }

    /** Adds all changes to the partition so far. Needs its lock. */
    public void include(int partition) {
        long changedAt = publisher.changedAt(partition);
        for (FeedPublisher.Subscription subscription : publisher.subscriptionsOf(partition)) {
            if (!subscription.feed().isConfirmed(changedAt)) {
                time = Math.max(time, changedAt);
                if (!feeds.contains(subscription.feed())) {
                    feeds.add(subscription.feed());
                }
            }
        }
    }

    /**
     * Whether writes to a keyspace of the partition should wait because a feed is far behind. A null keyspace means
     * any. Needs the partition's lock.
     */
    public boolean isCongested(int partition, @Nullable Keyspace keyspace) {
        for (FeedPublisher.Subscription subscription : publisher.subscriptionsOf(partition)) {
            if (subscription.feed().isFull() && (keyspace == null || subscription.covers(keyspace))) {
                return true;
            }
        }
        return false;
    }

    /** Completes when the replicas have all that was included, and makes this empty again. */
    public CompletableFuture<Void> release() {
        CompletableFuture<?>[] confirmations = new CompletableFuture<?>[feeds.size()];
        Arrays.setAll(confirmations, index -> feeds.get(index).confirmation(time));
        if (feeds.stream().anyMatch(feed -> feed.inFlight == null)) {
            context.wakeData();
        }
        feeds.clear();
        time = 0;
        return CompletableFuture.allOf(confirmations);
    }
}
