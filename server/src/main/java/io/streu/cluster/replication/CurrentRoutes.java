package io.streu.cluster.replication;

import io.streu.cluster.map.ClusterMap;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Joins the store's view of the map and the node's lease into the {@link Routes} by which commands go. Thread-safe, and
 * it waits for nothing.
 *
 * <p>The lease may come from a later map than the store has reached. That is safe if both are of one life, because
 * within a life a partition leaves only after its owner has paused it.
 */
public final class CurrentRoutes {
    private static final Logger LOG = LoggerFactory.getLogger(CurrentRoutes.class);

    /** Stands for no life at all, where the number of a life is expected. */
    public static final int NONE = 0;

    private final LeaseClock clock;
    private final CompletableFuture<Void> firstLease = new CompletableFuture<>();
    private volatile Routes routes = new Routes(ClusterMap.NONE, new Routes.Verdict[0], false, 0);
    private ClusterMap map = ClusterMap.NONE;
    private Routes.Verdict[] verdicts = {};
    private int storeLife = NONE;
    private int leasedLife = NONE;
    private long leaseEndNanos;

    public CurrentRoutes(LeaseClock clock) {
        this.clock = clock;
    }

    public Routes get() {
        return routes;
    }

    public CompletableFuture<Void> firstLease() {
        return firstLease;
    }

    /** Needs every lock of the store, so that no command sees the store changed and the routes not. */
    synchronized void assign(ClusterMap nextMap, Routes.Verdict[] nextVerdicts, int life) {
        map = nextMap;
        verdicts = nextVerdicts;
        storeLife = life;
        publish();
    }

    public synchronized void renew(int life, long endNanos) {
        if (life != leasedLife || endNanos != leaseEndNanos) {
            leasedLife = life;
            leaseEndNanos = endNanos;
            publish();
        }
    }

    /** Wakes the requests that wait, if the lease has run out. */
    public synchronized void noticeLapse() {
        if (routes.isLeased() && !routes.hasLeaseAt(clock.nanos())) {
            LOG.warn("This node cannot renew its lease, and answers CLUSTERDOWN until it can.");
            publish();
        }
    }

    private void publish() {
        Routes last = routes;
        boolean isLeased = leasedLife != NONE && leasedLife == storeLife && clock.nanos() - leaseEndNanos < 0;
        routes = new Routes(map, verdicts, isLeased, leaseEndNanos);
        last.superseded().complete(null);
        if (isLeased && !last.isLeased() && !firstLease.complete(null)) {
            LOG.info("This node has a lease again.");
        }
    }
}
