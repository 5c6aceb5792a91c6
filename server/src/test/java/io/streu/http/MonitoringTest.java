package io.streu.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import io.streu.testing.StreuProcess;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** With Prometheus, its tools, and the exporter that people use for Redis. */
class MonitoringTest {
    private final int httpPort = Cluster.freePort();

    @TempDir
    Path folder;

    @Test
    @Tag("long")
    void promtoolPassesTheMetricsAndGrafanasQueriesHaveData() throws IOException {
        try (Cluster cluster = new Cluster(folder, false, "http-port", "" + httpPort, "keyspace", "users").grow(1);
                Client client = new Client(cluster.port(0))) {
            int port = Cluster.freePort();
            assertThat(Program.run("promtool", "check", "config", "../docker/prometheus.yml"))
                    .contains("SUCCESS");
            // Only Compose's network knows the service's name, so the node is listed instead.
            Path settings = Files.writeString(
                    folder.resolve("prometheus.yml"),
                    Files.readString(Path.of("../docker/prometheus.yml"))
                            .replace("5s", "1s")
                            .replaceFirst(
                                    "(?s)dns_sd_configs:.*",
                                    "static_configs: [{targets: ['127.0.0.1:" + httpPort + "']}]"));
            try (Program prometheus = Program.start(
                    "prometheus",
                    "--config.file=" + settings,
                    "--storage.tsdb.path=" + folder.resolve("data"),
                    "--web.listen-address=127.0.0.1:" + port)) {
                prometheus.awaitOutput("ready to receive");
                List<String> queries = Pattern.compile("\"expr\": \"(.*)\"")
                        .matcher(Files.readString(Path.of("../docker/grafana/dashboards/streu.json")))
                        .results()
                        .map(match -> match.group(1))
                        .toList();
                assertThat(queries).hasSizeGreaterThan(10);
                await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> {
                    client.runEach(
                            500,
                            i -> List.of("SET k v", "GET k", "GET other", "INCR k")
                                    .get(i % 4));
                    queries.forEach(query -> assertThat(
                                    get(port, "/api/v1/query?query=" + URLEncoder.encode(query, UTF_8)))
                            .as(query)
                            .contains("\"value\":[")
                            .doesNotContain("NaN"));
                });
            }
            String metrics = get(httpPort, "/metrics").split("\r\n\r\n", 2)[1];
            assertThat(metrics.lines())
                    .allMatch(line -> line.matches("(# \\w+ )?streu_.*"))
                    .anyMatch(line -> line.startsWith("streu_jvm_memory_used_bytes"));
            try (Program promtool = Program.start("promtool", "check", "metrics")) {
                promtool.type(metrics);
                assertThat(promtool.awaitExit()).as(promtool::output).isZero();
            }
            assertThat(metrics)
                    .contains(
                            "keyspace=\"users\"",
                            "streu_keyspace_keys{keyspace=\"0\"} 1.0",
                            "streu_cluster_partitions 1024.0");
            client.run("KEYSPACE DROP users");
            assertThat(get(httpPort, "/metrics")).doesNotContain("users");
        }
    }

    @Test
    void redisExporterSeesTheTruth() {
        int port = Cluster.freePort();
        try (StreuServer server = Servers.start();
                Client client = new Client(server.port());
                Program exporter = Program.start(
                        "prometheus-redis-exporter",
                        "-redis.addr",
                        "127.0.0.1:" + server.port(),
                        "-web.listen-address",
                        "127.0.0.1:" + port)) {
            client.runEach(123, i -> "SET " + i + " v");
            exporter.awaitOutput("Providing metrics");
            await().ignoreExceptions()
                    .untilAsserted(() -> assertThat(get(port, "/metrics"))
                            .contains(
                                    "\nredis_up 1\n",
                                    "redis_db_keys{db=\"db0\"} 123\n",
                                    "redis_commands_total{cmd=\"set\"} 123\n",
                                    "redis_memory_used_bytes " + client.info("used_memory") + "\n"));
        }
    }

    @Test
    void onlyTheProbesNeedNoPasswordAndOnlyLocalNamesAreAnswered() {
        try (StreuServer server = Servers.start("http-port", "" + httpPort, "requirepass", "se:cret")) {
            assertThat(server.httpPort()).isEqualTo(httpPort);
            assertThat(Stream.of("/health", "/ready", "/", "/metrics", "/state")
                            .map(path -> get(httpPort, path).substring(9, 12)))
                    .containsExactly("200", "200", "401", "401", "401");
            String basic = "Authorization: Basic " + Base64.getEncoder().encodeToString("any:se:cret".getBytes(UTF_8));
            assertThat(Stream.of(
                                    get(httpPort, "/", basic),
                                    get(httpPort, "/state", "Authorization: Bearer se:cret"),
                                    get(httpPort, "/", "Authorization: Basic !"),
                                    get(httpPort, "/../pom.xml", basic),
                                    get(httpPort, "/", basic, "Host: evil.example"))
                            .map(response -> response.substring(9, 12)))
                    .containsExactly("200", "200", "401", "404", "403");
            assertThatThrownBy(() -> Servers.start("http-port", "" + httpPort)).hasMessageContaining("http-port");
        }
    }

    @Test
    @Tag("long")
    void aNodeWithNoLeaseIsHealthyButNotReady() {
        try (Cluster cluster = new Cluster(folder, false).grow(1)) {
            cluster.add("http-port", "" + httpPort);
            cluster.awaitBalance();
            assertThat(get(httpPort, "/ready")).contains(" 200 ");
            cluster.end(0);
            cluster.eventually(
                    () -> get(httpPort, "/ready"),
                    response -> response.contains(" 503 ") && response.contains("no lease"));
            assertThat(get(httpPort, "/health")).contains(" 200 ");
        }
    }

    @Test
    void anEmbeddersRegistryGetsTheMetersWhileTheServerRuns() throws IOException {
        MeterRegistry registry = new SimpleMeterRegistry();
        try (StreuServer server =
                        StreuServer.builder().port(0).meterRegistry(registry).start();
                Client client = new Client(server.port())) {
            client.runEach(7, i -> "GET k");
            await().ignoreExceptions()
                    .until(() -> registry.get("streu.keyspace.misses")
                                            .functionCounter()
                                            .count()
                                    == 7
                            && registry.get("streu.commands")
                                            .tag("command", "get")
                                            .functionCounter()
                                            .count()
                                    == 7);
        }
        assertThat(registry.getMeters()).isEmpty();
    }

    @Test
    void theSlowLogAndMonitorsSeeEveryRequestButNoPassword() {
        try (StreuServer server = Servers.start("slowlog-log-slower-than", "0");
                Client monitor = new Client(server.port());
                Client client = new Client(server.port())) {
            monitor.run("MONITOR");
            client.call("SET", "k", "a\"\r\n\u00ff");
            Stream.of("INCR k", "GET", "CONFIG SET requirepass hunter2", "AUTH hunter2", "HELLO 2 AUTH default hunter2")
                    .forEach(client::run);
            assertThat(Stream.generate(monitor::read)
                            .limit(4)
                            .map(line -> ((String) line).replaceFirst("^\\d+\\.\\d{6} \\[0 127.0.0.1:\\d+] ", "")))
                    .containsExactly(
                            "\"SET\" \"k\" \"a\\\"\\r\\n\\xff\"",
                            "\"INCR\" \"k\"",
                            "\"AUTH\" \"(redacted)\"",
                            "\"HELLO\" \"2\" \"AUTH\" \"(redacted)\" \"(redacted)\"");
            assertThat(client.run("SLOWLOG GET").toString())
                    .contains("[INCR, k]", "[CONFIG, SET, requirepass, (redacted)]")
                    .doesNotContain("hunter2");
            assertThat((String) client.run("INFO commandstats"))
                    .containsPattern(
                            "cmdstat_incr:calls=1,usec=\\d+,usec_per_call=[\\d.]+,rejected_calls=0,failed_calls=1")
                    .contains("cmdstat_get:calls=0,usec=0,usec_per_call=0.00,rejected_calls=1");
            client.run("CONFIG SET slowlog-max-len 2");
            assertThat(client.run("SLOWLOG LEN")).isEqualTo(2L);
        }
    }

    @Test
    @Tag("long")
    void clientsCannotFloodTheLog() {
        try (StreuProcess streu = new StreuProcess(folder, "--client-output-buffer-limit", "normal 1 0 0");
                Client first = streu.connect()) {
            first.send("PING\r\n");
            for (int i = 0; i < 300; i++) {
                try (Client client = streu.connect()) {
                    client.send("PING\r\n");
                    client.readToEnd();
                }
            }
            streu.signal("TERM");
            streu.program.awaitExit();
            assertThat(streu.program
                            .output()
                            .lines()
                            .filter(line -> line.contains("Cut off"))
                            .count())
                    .isBetween(50L, 150L);
        }
    }

    private static String get(int port, String path, String... headers) {
        try (Client client = new Client(port)) {
            client.send("GET " + path + " HTTP/1.0\r\n"
                    + Stream.of(headers).map(header -> header + "\r\n").collect(Collectors.joining()) + "\r\n");
            return client.readToEnd();
        }
    }
}
