package io.streu.client;

import static io.streu.client.ListEnd.LEFT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.streu.testing.Cluster;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class BlockingClusterTest {
    private static final Duration MINUTE = Duration.ofMinutes(1);
    private static final List<String> KEYS =
            IntStream.range(0, 20).mapToObj(key -> "key" + key).toList();

    @TempDir
    Path folder;

    @Test
    void blockedCallsFollowTheirPartitions() {
        try (Cluster cluster = new Cluster(folder, false).grow(1);
                StreuClient streu = StreuClient.connect("redis://127.0.0.1:" + cluster.port(0))) {
            Keyspace<String, String> keyspace = streu.keyspace();
            List<CompletableFuture<Optional<String>>> pops = KEYS.stream()
                    .map(key -> keyspace.async().lists().pop(key, LEFT, MINUTE))
                    .toList();
            CompletableFuture<Optional<String>> unwanted =
                    keyspace.async().lists().pop("unwanted", LEFT, MINUTE);
            TestServer.awaitBlocked(cluster.port(0), KEYS.size() + 1);

            cluster.grow(1);
            cluster.run(1, "CLUSTER DRAIN " + cluster.id(0));
            cluster.awaitBalance();
            TestServer.awaitBlocked(cluster.port(1), KEYS.size() + 1);

            assertThat(unwanted.cancel(false)).isTrue();
            KEYS.forEach(key -> keyspace.lists().push(key, LEFT, List.of(key)));
            assertThat(pops).map(pop -> pop.join().orElseThrow()).isEqualTo(KEYS);
        }
    }

    @Test
    void commandsWhoseFirstWordIsNoKeyGoStraightToTheOwner() {
        try (Cluster cluster = new Cluster(folder, false).grow(2);
                StreuClient streu = StreuClient.connect("redis://127.0.0.1:" + cluster.port(0))) {
            Keyspace<String, String> keyspace = streu.keyspace();
            for (String key : KEYS) {
                keyspace.consumerGroups().create(key, "g");
                StreamId id = keyspace.streams().add(key, Map.of("f", "v"));
                assertThat(keyspace.consumerGroups().read(key, new GroupConsumer("g", "c"), 1, MINUTE))
                        .map(StreamEntry::id)
                        .containsExactly(id);
                assertThat(keyspace.lists().popAny(List.of("{" + key + "}a", "{" + key + "}b"), LEFT, 1))
                        .isEmpty();
            }
            assertThat(cluster.nodes())
                    .map(node -> cluster.run(node, "INFO errorstats").toString())
                    .noneMatch(errors -> errors.contains("MOVED"));
            assertThatThrownBy(() -> keyspace.lists().popAny(KEYS, LEFT, MINUTE))
                    .hasMessageStartingWith("CROSSSLOT");
            assertThatThrownBy(() -> keyspace.server().unblock(1)).isInstanceOf(IllegalStateException.class);
        }
    }
}
