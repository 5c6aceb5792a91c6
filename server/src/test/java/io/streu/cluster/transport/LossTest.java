package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What a cluster says when it has lost data, and how it goes on when it has lost its majority. */
@Tag("long")
@Timeout(240)
class LossTest {
    @TempDir
    Path folder;

    @Test
    void aLossIsCountedAndLoggedWithItsPartitionsAndItsReason() {
        try (Cluster cluster = new Cluster(folder, true, "save", "").grow(3);
                ClusterClient client = cluster.client(3)) {
            FailureTest.writeAll(client, "doomed");
            List<String> owners = cluster.owners(0);
            String id = cluster.id(2);
            cluster.end(2);
            cluster.awaitBalance();
            int count = Collections.frequency(owners, id);
            String loss = cluster.info(0, "last_loss");
            assertThat(cluster.info(0, "lost_partitions")).isEqualTo("" + count);
            assertThat(cluster.info(0, "lost_replicated_partitions")).isEqualTo("0");
            assertThat(loss)
                    .startsWith(count + " partitions of keyspaces 3, because the node at 127.0.0.1:" + cluster.port(2)
                            + " was declared down");
            assertThat(partitionsIn(loss))
                    .isEqualTo(IntStream.range(0, 1024)
                            .filter(index -> owners.get(index).equals(id))
                            .boxed()
                            .toList());
            cluster.nodes().forEach(node -> cluster.process(node).program.awaitOutput("Lost " + count + " partitions"));
        }
    }

    @Test
    void theSurvivorsOfALostMajorityCarryOnWithWhatTheyHold() {
        try (Cluster cluster = new Cluster(folder, true).grow(7)) {
            cluster.run(0, "KEYSPACE CREATE logins REPLICAS 3");
            cluster.awaitBalance();
            List<Integer> voters = cluster.nodes().stream()
                    .filter(node -> cluster.info(node, "my_vote").equals("1"))
                    .toList();
            List<Integer> dead = voters.subList(0, 3);
            List<Object> expected;
            try (ClusterClient plain = cluster.client(0);
                    ClusterClient replicated = cluster.client("logins")) {
                FailureTest.writeAll(plain, "kept");
                FailureTest.writeAll(replicated, "kept");
                expected = IntStream.range(0, FailureTest.KEYS)
                        .<Object>mapToObj(i ->
                                dead.stream().anyMatch(node -> cluster.run(node, "EXISTS key" + i) instanceof Long)
                                        ? null
                                        : "kept")
                        .toList();
            }
            assertThat(cluster.run(0, "CLUSTER RECOVER").toString()).contains("needs no recovery");

            dead.forEach(cluster::end);
            int asked = cluster.nodes().stream()
                    .filter(node -> !voters.contains(node))
                    .findFirst()
                    .orElseThrow();
            cluster.nodes().forEach(node -> cluster.eventually(() -> cluster.info(node, "state"), "fail"::equals));
            assertThat(cluster.run(asked, "CLUSTER RECOVER")).isEqualTo("OK");
            cluster.awaitBalance();
            assertThat(cluster.info(asked, "last_loss")).contains("given up by CLUSTER RECOVER");
            assertThat(cluster.info(asked, "known_nodes") + " " + cluster.info(asked, "voters"))
                    .isEqualTo("4 4");

            int leader = cluster.leader();
            cluster.terminate(leader);
            cluster.start(leader);
            cluster.grow(1);
            cluster.start(dead.getFirst());
            cluster.process(dead.getFirst()).program.awaitOutput("has left the cluster");
            cluster.end(dead.getFirst());
            cluster.awaitBalance();
            try (ClusterClient plain = cluster.client(0);
                    ClusterClient replicated = cluster.client("logins")) {
                assertThat(FailureTest.readAll(replicated)).containsOnly("kept");
                assertThat(FailureTest.readAll(plain)).isEqualTo(expected);
            }
        }
    }

    private static List<Integer> partitionsIn(String loss) {
        return List.of(loss.replaceFirst(".*Partitions: ", "").split(" ", -1)).stream()
                .flatMap(range -> IntStream.rangeClosed(
                                Integer.parseInt(range.replaceFirst("-.*", "")),
                                Integer.parseInt(range.replaceFirst(".*-", "")))
                        .boxed())
                .toList();
    }
}
