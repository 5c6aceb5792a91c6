package io.streu.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.streu.StreuServer;
import io.streu.net.Tls;
import io.streu.testing.Certificate;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
    private static final Duration MINUTE = Duration.ofMinutes(1);

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"streu", "streu cluster", "redis", "redis without RESP3"})
    void everyCommandWorksOn(String kind) throws Exception {
        int port = Cluster.freePort();
        try (AutoCloseable server = start(kind, port);
                StreuClient streu = StreuClient.connect("redis://127.0.0.1:" + Cluster.freePort() + ",localhost:"
                        + (server instanceof Cluster cluster ? cluster.port(0) : port) + "/3")) {
            assertThat(streu.isCluster()).isEqualTo(kind.endsWith("cluster"));
            strings(streu.keyspace());
            collections(streu.keyspace("4", Codec.TEXT, Codec.LONG));
            transactions(streu.keyspace("5", Codec.TEXT, Codec.LONG));
            messages(streu);
        }
    }

    @Test
    void oneLoaderServesConcurrentMisses() throws Exception {
        MeterRegistry registry = new SimpleMeterRegistry();
        try (StreuServer server = Servers.start();
                StreuClient streu = StreuClient.builder("redis://localhost:" + server.port())
                        .observer(new MicrometerObserver(registry))
                        .connect()) {
            AtomicInteger loads = new AtomicInteger();
            Servers.inParallel(
                    20,
                    thread -> assertThat(streu.keyspace().getOrLoad("k", MINUTE, key -> {
                                await().until(() ->
                                        registry.timer("streu.client.calls", "command", "GET", "outcome", "ok")
                                                        .count()
                                                > 20);
                                return key + loads.incrementAndGet();
                            }))
                            .isEqualTo("k1"));
            assertThatThrownBy(() -> streu.keyspace().getOrLoad("other", MINUTE, key -> key.substring(9)))
                    .isInstanceOf(IndexOutOfBoundsException.class);
            assertThat(streu.keyspace().getOrLoad("other", MINUTE, key -> "v")).isEqualTo("v");
        }
    }

    @Test
    void anAdminChangesKeyspacesAndWeights() {
        try (Cluster cluster = new Cluster(folder, false).grow(1);
                StreuClient streu = StreuClient.connect("redis://127.0.0.1:" + cluster.port(0))) {
            Admin admin = streu.admin();
            admin.createKeyspace("users");
            admin.alterKeyspace("users", "STRATEGY", "linear");
            admin.resizeKeyspace("users", 5000);
            assertThat(admin.keyspaceInfo("users"))
                    .containsEntry("strategy", "linear")
                    .containsEntry("min_capacity", "5000");
            admin.dropKeyspace("users");
            assertThat(admin.keyspaces()).contains("0").doesNotContain("users");

            admin.pauseRebalancing();
            admin.setWeight(cluster.id(0), 2.5);
            assertThat(admin.clusterInfo())
                    .containsEntry("cluster_rebalance_paused", "1")
                    .containsEntry("cluster_my_weight", "2.5");
            admin.resumeRebalancing();
            assertThat(admin.clusterInfo()).containsEntry("cluster_rebalance_paused", "0");
        }
    }

    @Test
    @Tag("long")
    void aClusterIsFollowedThroughAJoinAKillAndAFreeze() throws Exception {
        try (Cluster cluster = new Cluster(folder, true).grow(2);
                StreuClient streu = StreuClient.builder("redis://127.0.0.1:" + cluster.port(0))
                        .timeout(Duration.ofSeconds(30))
                        .connect()) {
            Admin admin = streu.admin();
            assertThat(admin.createKeyspace("logins", "REPLICAS", 1)).isEqualTo(16);
            Keyspace<Long, Long> logins = streu.keyspace("logins", Codec.LONG, Codec.LONG);
            List<Long> keys = LongStream.range(0, 200).boxed().toList();
            CompletableFuture<Cluster> joined = CompletableFuture.supplyAsync(() -> cluster.grow(1));
            long rounds = 0;
            for (; !joined.isDone(); rounds++) {
                assertThat(keys.stream().map(key -> logins.async().increment(key, 1)).toList().stream()
                                .map(CompletableFuture::join))
                        .containsOnly(rounds + 1);
            }
            joined.join();
            assertThat(admin.plan(cluster.id(2), 2))
                    .extracting(Admin.Member::plannedPartitions)
                    .containsExactly(256, 256, 512);
            assertThat(admin.keyspaceInfo("logins")).containsEntry("degraded", "0");

            cluster.end(0);
            assertThat(logins.getAll(keys)).containsOnly(Optional.of(rounds));
            cluster.start(0);
            cluster.awaitBalance();
            assertThat(logins.getAll(keys)).containsOnly(Optional.of(rounds));
            cluster.process(1).signal("STOP");
            assertThat(logins.getAll(keys)).containsOnly(Optional.of(rounds));
        }
    }

    @Test
    void tlsVerifiesTheHostAndNoErrorShowsThePassword() throws Exception {
        Certificate certificate = Certificate.make(folder, "server");
        int port = Cluster.freePort();
        SSLContext trusting = Tls.forClient(Path.of(certificate.file()), null, null);
        try (StreuServer server = Servers.start(
                        "tls-port",
                        "" + port,
                        "tls-cert-file",
                        certificate.file(),
                        "tls-key-file",
                        certificate.keyFile(),
                        "tls-auth-clients",
                        "no",
                        "requirepass",
                        "p@ss/w+rd");
                StreuClient streu = StreuClient.builder("rediss://default:p%40ss%2Fw+rd@localhost:" + port)
                        .tls(trusting)
                        .connect()) {
            assertThat(streu.keyspace().size() + server.port()).isZero();
            assertThatThrownBy(() -> streu.keyspace("nosuch").size()).isInstanceOf(StreuException.Refused.class);
            assertThatThrownBy(() -> StreuClient.builder("rediss://:x@127.0.0.1:" + port)
                            .tls(trusting)
                            .connect())
                    .hasMessageContaining("subject alternative");
            assertThatThrownBy(() -> StreuClient.connect("rediss://localhost:" + port))
                    .hasMessageContaining("certification path");
            assertThatThrownBy(() -> StreuClient.builder("rediss://localhost:" + port)
                            .tls(trusting)
                            .connect())
                    .hasMessageContaining("NOAUTH");
            for (String uri : List.of(
                    "rediss://:hunter2@localhost:" + port,
                    "http://:hunter2@localhost",
                    "redis://:hunter2%@localhost",
                    "redis://:hunter2@localhost:99999")) {
                assertThatThrownBy(() -> StreuClient.builder(uri).tls(trusting).connect())
                        .hasMessageNotContaining("hunter2");
            }
        }
    }

    private static void strings(Keyspace<String, String> words) {
        words.put("a", "Grüße", MINUTE);
        assertThat(words.timeToLive("a").orElseThrow()).isBetween(Duration.ofSeconds(1), MINUTE);
        assertThat(List.of(
                        words.persist("a"),
                        words.putIfAbsent("a", "x"),
                        words.putIfAbsent("b", "x", MINUTE),
                        words.expire("no", MINUTE),
                        words.expireAt("b", Instant.ofEpochSecond(1)),
                        words.contains("b")))
                .containsExactly(true, false, true, false, true, false);
        assertThat(List.of(words.timeToLive("a"), words.getAndPut("a", "new"), words.getAndRemove("a"), words.get("a")))
                .isEqualTo(List.of(Optional.empty(), Optional.of("Grüße"), Optional.of("new"), Optional.empty()));
        assertThat(words.increment("n", -2) + words.incrementDouble("n", 0.5)).isEqualTo(-3.5);
        assertThat(words.call("STRLEN", "n").integer()).isEqualTo(4);
        assertThatThrownBy(() -> words.getField("n", "f"))
                .isInstanceOfSatisfying(
                        StreuException.Refused.class,
                        refused -> assertThat(refused.code()).isEqualTo("WRONGTYPE"));
        assertThatThrownBy(() -> words.call("select", 1)).isInstanceOf(IllegalArgumentException.class);

        List<String> keys = IntStream.range(0, 1500).mapToObj(i -> "k" + i).toList();
        words.putAll(keys.stream().collect(Collectors.toMap(key -> key, key -> key + "!")));
        assertThat(words.getAll(keys))
                .isEqualTo(keys.stream().map(key -> Optional.of(key + "!")).toList());
        assertThat(words.scan("k*").collect(Collectors.toSet())).isEqualTo(Set.copyOf(keys));
        assertThat(List.of(words.removeAll(keys.subList(0, 500)), words.removeAll(List.of()), words.size()))
                .containsExactly(500L, 0L, 1001L);
        words.clear();
        assertThat(words.scan("*")).isEmpty();
    }

    private static void collections(Keyspace<String, Long> numbers) {
        assertThat(numbers.putField("h", "a", 1L)).isTrue();
        assertThat(List.of(
                        numbers.putFields("h", Map.of("a", 2L, "b", 3L)),
                        numbers.incrementField("h", "c", 4),
                        numbers.removeFields("h", List.of("b", "z")),
                        numbers.countFields("h"),
                        numbers.getField("h", "a").orElseThrow()))
                .containsExactly(1L, 4L, 1L, 2L, 2L);
        assertThat(numbers.getFields("h")).isEqualTo(Map.of("a", 2L, "c", 4L));
        assertThat(List.of(
                        numbers.addMembers("s", List.of(1L, 2L, 2L, 3L)),
                        numbers.removeMembers("s", Set.of(3L)),
                        numbers.addMembers("s", List.of()),
                        numbers.countMembers("s")))
                .containsExactly(3L, 1L, 0L, 2L);
        assertThat(numbers.getMembers("s")).containsOnly(1L, 2L);
        assertThat(List.of(numbers.hasMember("s", 1L), numbers.remove("s"), numbers.hasMember("s", 1L)))
                .containsExactly(true, true, false);
    }

    private static void transactions(Keyspace<String, Long> accounts) throws Exception {
        List<CompletableFuture<Long>> results = new ArrayList<>();
        accounts.transaction(all -> results.addAll(List.of(all.increment("{t}a", 5), all.increment("{t}b", -5))));
        assertThat(results).map(CompletableFuture::join).containsExactly(5L, -5L);
        assertThatThrownBy(() -> accounts.transaction(all -> all.get("{t}a").join()))
                .isInstanceOf(IllegalStateException.class);
        Servers.inParallel(4, thread -> {
            for (int done = 0; done < 25; ) {
                done += accounts.transaction(
                                List.of("{t}a"),
                                all -> all.put("{t}a", accounts.get("{t}a").orElseThrow() + 1)
                                        .isDone())
                        ? 1
                        : 0;
            }
        });
        assertThat(accounts.get("{t}a")).contains(105L);
    }

    private static void messages(StreuClient streu) {
        List<Long> heard = new CopyOnWriteArrayList<>();
        Subscription subscription = streu.subscribe("numbers", Codec.LONG, heard::add);
        LongStream.range(0, 100).forEach(number -> streu.publish("numbers", Codec.LONG, number));
        await().until(() -> heard.equals(LongStream.range(0, 100).boxed().toList()));
        subscription.close();
        await().until(() -> streu.keyspace().call("PUBLISH", "numbers", 0).integer() == 0);
    }

    private AutoCloseable start(String kind, int port) {
        if (kind.startsWith("streu")) {
            return kind.endsWith("cluster") ? new Cluster(folder, false).grow(2) : Servers.start("port", "" + port);
        }
        Program redis = Program.start(
                "redis-server",
                "--port",
                port,
                "--bind",
                "127.0.0.1",
                "--save",
                "",
                "--dir",
                folder,
                "--rename-command",
                kind.endsWith("RESP3") ? "HELLO" : "LOLWUT",
                "");
        redis.awaitOutput("Ready to accept");
        return redis;
    }
}
