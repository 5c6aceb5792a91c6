package io.streu.cluster.control;

import io.streu.cluster.ClusterContext;
import io.streu.cluster.Message;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.Ledger;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Gets the ledger to the nodes that Raft does not bring it to. Any committed ledger is safe to apply, whoever has
 * passed it on.
 */
final class LedgerDistributor {
    private LedgerDistributor() {}

    /**
     * The leader sends each new ledger to the members with no vote, and a final one to members that have just left.
     * Members that are down get it too, since they may be following an earlier generation.
     */
    static void publish(ClusterContext context, String leader, Ledger last, Ledger next) {
        Message copy = Message.LedgerCopy.of(
                next, leader, next.map().epoch() != last.map().epoch());
        for (ClusterNode member : next.map().members()) {
            boolean subscribes = !last.map().isVoter(member) || !next.map().isVoter(member) || member.isDown();
            if (subscribes
                    && !member.id().equals(leader)
                    && !next.leaseOf(member).isFirstRevision()) {
                context.send(member.id(), copy);
            }
        }
        for (ClusterNode member : last.map().members()) {
            if (next.map().member(member.number()).isEmpty()
                    && !last.leaseOf(member).isFirstRevision()) {
                context.send(member.id(), copy);
            }
        }
    }

    /** Every node sends its ledger to a node that is behind it, which makes up for copies that were lost. */
    static Optional<Message> answer(Ledger own, @Nullable String leader, Ledger.@Nullable Position theirs) {
        if (theirs == null || !theirs.isBefore(own.position())) {
            return Optional.empty();
        }
        boolean hasMap = theirs.generation() == own.position().generation()
                && theirs.epoch() == own.map().epoch();
        return Optional.of(Message.LedgerCopy.of(own, leader, !hasMap));
    }
}
