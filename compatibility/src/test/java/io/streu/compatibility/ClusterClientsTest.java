package io.streu.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.api.sync.RedisAdvancedClusterCommands;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.JedisCluster;

/** Cluster clients work through a join, and recover when a node is killed. */
@Timeout(240)
class ClusterClientsTest {
    @TempDir
    Path folder;

    @Test
    @SuppressWarnings("deprecation") // JedisCluster is what applications have
    @Tag("long")
    void jedisLettuceAndIoredis() {
        Program.skipUnless(
                Files.exists(Path.of("src/test/node/node_modules")), "run npm ci in compatibility/src/test/node");
        try (Cluster cluster = new Cluster(folder, true).grow(2);
                JedisCluster jedis = new JedisCluster(new HostAndPort("127.0.0.1", cluster.port(0)));
                RedisClusterClient lettuce = RedisClusterClient.create("redis://127.0.0.1:" + cluster.port(0));
                Program ioredis = Program.start("node", "src/test/node/ioredis-cluster.mjs", cluster.port(0))) {
            RedisAdvancedClusterCommands<String, String> commands =
                    lettuce.connect().sync();
            commands.setTimeout(Duration.ofSeconds(1));
            Runnable round = () -> IntStream.range(0, 200).forEach(i -> {
                assertThat(jedis.set("key" + i, "v" + i)).isEqualTo("OK");
                assertThat(commands.getdel("key" + i)).isEqualTo("v" + i);
            });
            ioredis.awaitOutput("round");
            CompletableFuture<Cluster> joined = CompletableFuture.supplyAsync(() -> cluster.grow(1));
            while (!joined.isDone()) {
                round.run();
            }
            joined.join();
            round.run();
            assertThat(ioredis.output()).doesNotContain("failed");

            cluster.end(1);
            cluster.awaitBalance();
            int rounds = (int) ioredis.output().lines().count();
            await().atMost(Duration.ofMinutes(1)).ignoreExceptions().untilAsserted(round::run);
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> ioredis.output().lines().skip(rounds + 1).anyMatch("round"::equals));
        }
    }
}
