package io.streu.testcontainers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import com.github.dockerjava.api.model.ExposedPort;
import io.streu.client.Codec;
import io.streu.client.Keyspace;
import io.streu.client.StreuClient;
import java.io.File;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.testcontainers.containers.ComposeContainer;
import org.testcontainers.containers.DockerComposeContainer;
import org.testcontainers.containers.Network;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.containers.wait.strategy.WaitStrategy;
import org.testcontainers.images.builder.Transferable;
import org.testcontainers.lifecycle.Startable;
import org.testcontainers.lifecycle.Startables;

/** Needs a Linux engine that has the image "streu". */
class ImageIT {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    @Test
    void aSmallReadOnlyContainerEvictsUnderAFloodAndRestartsWarm() throws Exception {
        try (StreuContainer streu = new StreuContainer("streu")
                .withCreateContainerCmdModifier(command -> command.getHostConfig()
                        .withMemory(256L << 20)
                        .withMemorySwap(256L << 20)
                        .withReadonlyRootfs(true)
                        .withNanoCPUs(1_000_000_000L))) {
            streu.start();
            assertThat(streu.getLogs())
                    .contains("Memory limit: 103.0 MB", " 1 thread", "no password")
                    .containsPattern("with (epoll|io_uring)");
            assertThat(streu.execInContainer("grep", "Uid", "/proc/1/status").getStdout())
                    .contains("999");
            assertThat(streu.execInContainer("grep", "aot", "/proc/1/maps").getStdout())
                    .as("the cache that the JVM has accepted")
                    .contains("/opt/streu/lib/streu-");
            assertThat(streu.getDockerClient().inspectImageCmd("streu").exec().getSize())
                    .isLessThan(150_000_000);
            long keys;
            try (StreuClient client = StreuClient.connect(streu.getUri())) {
                for (int batch = 0; batch < 1000; batch++) {
                    String value = "x".repeat(50 << (batch / 125));
                    client.keyspace()
                            .putAll(IntStream.range(500 * batch, 500 * batch + 500)
                                    .boxed()
                                    .collect(Collectors.toMap(key -> "key" + key, key -> value)));
                }
                client.keyspace().call("CONFIG", "SET", "maxmemory-policy", "noeviction");
                keys = client.keyspace().size();
                assertThat(client.keyspace().call("INFO").text()).containsPattern("evicted_keys:4\\d{5}");
            }
            assertThat(new String(
                            URI.create(streu.getHttpUrl() + "/metrics")
                                    .toURL()
                                    .openStream()
                                    .readAllBytes(),
                            UTF_8))
                    .contains("streu_keyspace_evictions_total");
            await().atMost(PATIENCE).until(streu::isHealthy);

            streu.getDockerClient().restartContainerCmd(streu.getContainerId()).exec();
            await().atMost(PATIENCE).until(() -> streu.getLogs().split("Ready to accept", -1).length == 3);
            String port = streu.getCurrentContainerInfo()
                    .getNetworkSettings()
                    .getPorts()
                    .getBindings()
                    .get(ExposedPort.tcp(StreuContainer.PORT))[0]
                    .getHostPortSpec();
            try (StreuClient client = StreuClient.connect("redis://" + streu.getHost() + ":" + port)) {
                assertThat(client.keyspace().size()).isCloseTo(keys, withinPercentage(2));
            }
        }
    }

    /** Lua is a native library, and there is no temporary folder to unpack it in. */
    @Test
    void aScriptRunsInAReadOnlyContainer() throws Exception {
        try (StreuContainer streu = new StreuContainer("streu")
                .withCreateContainerCmdModifier(
                        command -> command.getHostConfig().withReadonlyRootfs(true))) {
            streu.start();
            assertThat(streu.execInContainer("sh", "-c", "echo >/tmp/probe").getStderr())
                    .contains("Read-only file system");
            try (StreuClient client = StreuClient.connect(streu.getUri())) {
                String script = "return redis.call('INCRBY', KEYS[1], cjson.decode(ARGV[1]).by)";
                assertThat(client.keyspace()
                                .call("EVAL", script, 1, "count", "{\"by\":7}")
                                .integer())
                        .isEqualTo(7);
            }
        }
    }

    @Test
    void filesConfigureIt() {
        try (StreuContainer streu = new StreuContainer("streu")
                .withCopyToContainer(Transferable.of("maxclients 77\n"), "/etc/redis.conf")
                .withCopyToContainer(Transferable.of("s3 cret\n"), "/run/secrets/password")
                .withOption("requirepass-file", "/run/secrets/password")
                .withCommand("/etc/redis.conf", "--log-format", "json")) {
            streu.start();
            assertThat(streu.getLogs().lines())
                    .allMatch(line -> line.startsWith("{\"time\""))
                    .noneMatch(line -> line.contains("no password"));
            try (StreuClient client = StreuClient.connect(streu.getUri().replace("//", "//:s3%20cret@"))) {
                assertThat(client.keyspace().call("CONFIG", "GET", "maxclients").toString())
                        .contains("77");
            }
        }
    }

    /** The app starts only once the three servers have passed their health checks. */
    @Test
    @SuppressWarnings("deprecation") // Debian has only Compose 1
    void aComposeFileWrittenForRedisRunsUnchanged() throws Exception {
        File file = new File("src/test/resources/written-for-redis.yaml");
        WaitStrategy results = Wait.forLogMessage("results maxmemory 67108864 OK 1\\s*", 1);
        boolean hasCompose2 =
                new ProcessBuilder("docker", "compose", "version").start().waitFor() == 0;
        try (Startable compose = hasCompose2
                ? new ComposeContainer(file).withPull(false).waitingFor("app", results)
                : new DockerComposeContainer<>(file).withPull(false).waitingFor("app", results)) {
            assertThatNoException().isThrownBy(compose::start);
        }
    }

    /** The nodes are identical, and share a name. Each announces its address on the bridge, which the host reaches. */
    @Test
    void aClusterOfThreeLosesOne() {
        try (Network network = Network.newNetwork();
                StreuContainer first = node(network);
                StreuContainer second = node(network);
                StreuContainer third = node(network)) {
            Startables.deepStart(third, second, first).join();
            try (StreuClient client =
                    StreuClient.builder(second.getUri()).timeout(PATIENCE).connect()) {
                client.admin().createKeyspace("logins", "REPLICAS", 1);
                await().atMost(PATIENCE)
                        .until(() -> client.admin()
                                .clusterInfo()
                                .get("cluster_rebalancing")
                                .equals("0"));
                Keyspace<Long, Long> logins = client.keyspace("logins", Codec.LONG, Codec.LONG);
                List<Long> keys = LongStream.range(0, 1000).boxed().toList();
                logins.putAll(keys.stream().collect(Collectors.toMap(key -> key, key -> key)));
                first.stop();
                assertThat(logins.getAll(keys)).map(Optional::orElseThrow).isEqualTo(keys);
            }
        }
    }

    private static StreuContainer node(Network network) {
        return new StreuContainer("streu")
                .withNetwork(network)
                .withNetworkAliases("streu")
                .withOption("cluster-secret", "secret")
                .withOption("join", "streu:6379")
                .withOption("cluster-expect", "3");
    }
}
