package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Seven real processes, which are more than can vote. */
@Tag("long")
@Timeout(300)
class VotersTest {
    @TempDir
    Path folder;

    @Test
    void drainedVotersAreReplacedBeforeTheyStop() {
        try (Cluster cluster = new Cluster(folder, true, "save", "").grow(7)) {
            for (int node : List.of(1, 2)) {
                String id = cluster.id(node);
                assertThat(cluster.run(0, "CLUSTER DRAIN " + id)).isEqualTo("OK");
                cluster.eventually(() -> cluster.run(0, "CLUSTER NODES").toString(), nodes -> !nodes.contains(id));
                cluster.end(node);
            }
            cluster.end(cluster.leader());
            cluster.end(cluster.leader());
            cluster.awaitBalance();
            try (ClusterClient client = cluster.client(0)) {
                FailureTest.writeAll(client, "served");
            }
        }
    }

    @Test
    void aJoinAfterTheDeathOfANodeWithNoVoteLosesNothing() {
        try (Cluster cluster = new Cluster(folder, true, "save", "").grow(7);
                ClusterClient client = cluster.client(0)) {
            cluster.end(5);
            cluster.awaitBalance();
            IntStream.range(0, 2000).forEach(i -> client.insist("SET key" + i + " kept"));
            cluster.grow(1);
            assertThat(IntStream.range(0, 2000).filter(i -> client.insist("GET key" + i) == null))
                    .as("lost keys")
                    .isEmpty();
            assertThat(cluster.info(0, "lost_partitions")).isEqualTo("0");
        }
    }

    @Test
    void everyNodeFollowsTheLedgerAfterLeadersHaveFrozen() {
        try (Cluster cluster = new Cluster(folder, true, "save", "").grow(7)) {
            for (int round = 0; round < 3; round++) {
                int frozen = cluster.leader();
                String id = cluster.id(frozen);
                cluster.process(frozen).signal("STOP");
                int next = cluster.leaderAmong(
                        cluster.nodes().stream().filter(node -> node != frozen).toList());
                if (round > 0) {
                    cluster.eventually(() -> cluster.owners(next), owners -> !owners.contains(id));
                }
                cluster.process(frozen).signal("CONT");
                cluster.awaitBalance();
            }
            cluster.nodes()
                    .forEach(node -> assertThat(cluster.run(node, "KEYSPACE CREATE from" + node))
                            .isInstanceOf(Long.class));
            cluster.awaitBalance();
        }
    }
}
