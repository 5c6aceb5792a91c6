package io.streu.cluster.replication;

import io.streu.cluster.map.ClusterMap;
import io.streu.store.Definition;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** What a node may serve, as of one moment. Immutable; a command must read it while it holds its locks. */
public final class Routes {
    /** What to do with a request for a partition. */
    public enum Verdict {
        SERVE,
        /** The request waits until these routes are {@link #superseded}. */
        WAIT,
        REDIRECT
    }

    private final ClusterMap map;
    private final Verdict[] verdicts;
    private final boolean anyWaits;
    private final boolean leased;
    private final long leaseEndNanos;
    private final CompletableFuture<Void> superseded = new CompletableFuture<>();

    Routes(ClusterMap map, Verdict[] verdicts, boolean leased, long leaseEndNanos) {
        this.map = map;
        this.verdicts = verdicts;
        this.anyWaits = Arrays.asList(verdicts).contains(Verdict.WAIT);
        this.leased = leased;
        this.leaseEndNanos = leaseEndNanos;
    }

    public ClusterMap map() {
        return map;
    }

    /** Whether requests that had arrived by this time may be answered. */
    public boolean hasLeaseAt(long nanos) {
        return leased && nanos - leaseEndNanos < 0;
    }

    public Verdict of(int partition) {
        return verdicts[partition];
    }

    /** Whether a command on all keys must wait. */
    public boolean anyWaits() {
        return anyWaits;
    }

    /**
     * How many replicas of a keyspace are in sync for a partition. For partition -1, it is the lowest count among the
     * partitions that are served here.
     */
    public int fewestCopies(int keyspace, int partition) {
        return partition >= 0
                ? map.partitions().get(partition).copiesOf(keyspace)
                : IntStream.range(0, verdicts.length)
                        .filter(index -> verdicts[index] != Verdict.REDIRECT)
                        .map(index -> fewestCopies(keyspace, index))
                        .min()
                        .orElse(Definition.MAX_REPLICAS);
    }

    public CompletableFuture<Void> superseded() {
        return superseded;
    }

    public boolean isLeased() {
        return leased;
    }
}
