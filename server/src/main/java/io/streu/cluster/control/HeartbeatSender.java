package io.streu.cluster.control;

import io.streu.cluster.ClusterContext;
import io.streu.cluster.Message;
import io.streu.cluster.map.Timing;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides when a node's next report is due, and to whom it goes. */
final class HeartbeatSender {
    private final String self;
    private final ClusterContext context;
    private final Timing timing;
    private Message.@Nullable Report last;
    private @Nullable String lastTarget;

    /** The leader that last sent a copy of the ledger. A node with no vote has no other way to know the leader. */
    private @Nullable String publisher;

    private long publishedAtNanos;

    HeartbeatSender(String self, ClusterContext context, Timing timing) {
        this.self = self;
        this.context = context;
        this.timing = timing;
    }

    void heardFrom(String leader) {
        publisher = leader;
        publishedAtNanos = context.nanos();
    }

    /**
     * The leader's id. The sender of a fresh ledger copy is trusted over Raft, since Ratis goes on naming an old leader
     * on a node that has no vote.
     */
    @Nullable
    String leader() {
        String leader = context.leader();
        boolean isFresh = publisher != null && context.nanos() - publishedAtNanos <= 2 * timing.reportNanos();
        return isFresh && !self.equals(leader) ? publisher : leader;
    }

    /** The node that should get this report now, or null if it can wait. */
    @Nullable
    String targetOf(Message.Report report, boolean isLeased) {
        String leader = leader();
        boolean isOverdue = report.lease().stampNanos() - report.seenStampNanos() > 3 * timing.reportNanos();
        long turn = context.nanos() / timing.batchNanos();
        // Perhaps only the link to the leader is broken, so every second overdue report goes through another node.
        String target = leader == null
                ? peerAt(turn)
                : isOverdue && turn % 2 == 0 && !leader.equals(self) ? peerAt(turn / 2) : leader;
        long period = isLeased ? timing.reportNanos() : timing.reportNanos() / 4;
        if (target == null
                || (last != null
                        && target.equals(lastTarget)
                        && report.saysTheSameAs(last)
                        && report.lease().stampNanos() - last.lease().stampNanos() < period)) {
            return null;
        }
        last = report;
        lastTarget = target;
        return target;
    }

    /**
     * The other nodes take turns as the target. A node that knows the leader passes the report on, and answers with its
     * ledger.
     */
    private @Nullable String peerAt(long turn) {
        List<String> peers = context.peers();
        return peers.isEmpty() ? null : peers.get(Math.floorMod(turn, peers.size()));
    }
}
