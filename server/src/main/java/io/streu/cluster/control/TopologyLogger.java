package io.streu.cluster.control;

import io.streu.cluster.map.ClusterMap;
import io.streu.cluster.map.ClusterNode;
import io.streu.cluster.map.Loss;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs what has changed between two maps. */
final class TopologyLogger {
    private static final Logger LOG = LoggerFactory.getLogger(TopologyLogger.class);

    private TopologyLogger() {}

    static void tell(ClusterMap last, ClusterMap next, String self) {
        for (ClusterNode member : next.members()) {
            ClusterNode before = last.member(member.id()).orElse(null);
            if (before == null) {
                LOG.info("Node {} has joined, at {}.", member.id(), member.address());
            } else if (member.isDown() && !before.isDown()) {
                LOG.warn("The node at {} is down, and its partitions go to the others.", member.address());
            } else if (!member.isDown() && (before.isDown() || before.incarnation() != member.incarnation())) {
                LOG.info("The node at {} is back.", member.address());
            }
        }
        last.members().stream()
                .filter(member -> next.member(member.id()).isEmpty())
                .forEach(member -> LOG.info("The node at {} has left the cluster.", member.address()));
        tellLosses(last, next);
        if (next.voters() != null && !next.voters().equals(last.voters())) {
            LOG.info(
                    "The voters are {}.",
                    next.members().stream()
                            .filter(next::isVoter)
                            .map(ClusterNode::address)
                            .toList());
        }
        if (last.isRebalancing() && !next.isRebalancing()) {
            next.member(self)
                    .ifPresent(member -> LOG.info(
                            "The cluster is balanced. This node owns {} partitions.", next.partitionsOf(member)));
        }
    }

    static void tellLosses(ClusterMap last, ClusterMap next) {
        int told = last.lastLoss().map(Loss::id).orElse(0);
        Stream.ofNullable(next.recentLosses())
                .flatMap(List::stream)
                .filter(loss -> loss.id() > told)
                .forEach(loss -> LOG.error("Lost {}.", loss.describe()));
    }
}
