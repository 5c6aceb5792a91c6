package io.streu.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.options.Directive;
import io.streu.options.Directives;
import io.streu.options.Flags;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Flags, a file and variables are three spellings of the same settings. */
class SourcesTest {
    private static final Map<String, List<String>> CHOICES = new TreeMap<>(Map.ofEntries(
            Map.entry("maxmemory", List.of("64mb", "1G", "0")),
            Map.entry("maxmemory-policy", List.of("AllKeys-LRU", "noeviction")),
            Map.entry("maxmemory-clients", List.of("0", "32mb")),
            Map.entry("save", List.of("", "900 1", "900 1 300 10")),
            Map.entry("bind", List.of("127.0.0.1", "127.0.0.1 -::1", "-::1 127.0.0.1")),
            Map.entry(
                    "requirepass",
                    List.of("-abc", "--abc", "two words", "q\"uo'te\\", "#", "a=b", "pä", "-", " x ", "tcp://x")),
            Map.entry("keyspace", List.of("users STRATEGY cuckoo", "a; b MAXMEMORY 1mb")),
            Map.entry("notify-keyspace-events", List.of("KEA", "Ex")),
            Map.entry("client-output-buffer-limit", List.of("normal 0 0 0", "pubsub 1mb 1kb 5 replica 0 0 0")),
            Map.entry("slowlog-log-slower-than", List.of("-1", "0")),
            Map.entry("hash-max-ziplist-entries", List.of("7")),
            Map.entry("proto-max-bulk-len", List.of("1mb", "2gb")),
            Map.entry("tcp-keepalive", List.of("0", "60")),
            Map.entry("tls-protocols", List.of("TLSv1.2 TLSv1.3")),
            Map.entry("protected-mode", List.of("YES", "no")),
            Map.entry("oom-score-adj-values", List.of("0 200 -800")),
            Map.entry("appendfsync", List.of("no"))));

    @TempDir
    Path folder;

    @Test
    void theSameSettingsGiveTheSameConfiguration() throws IOException {
        Random random = new Random(1);
        for (int round = 0; round < 25; round++) {
            Map<String, String> settings = new LinkedHashMap<>(
                    Map.of("port", "" + Cluster.freePort(), "threads", "1", "dir", folder.toString()));
            CHOICES.forEach((name, values) -> {
                if (random.nextBoolean()) {
                    settings.put(name, values.get(random.nextInt(values.size())));
                }
            });
            List<String> flags = new ArrayList<>();
            StringBuilder file = new StringBuilder();
            Map<String, String> variables = new HashMap<>();
            settings.forEach((name, value) -> {
                String spelling = random.nextBoolean() ? name : name.toUpperCase(Locale.ROOT);
                List<String> words = name.equals("requirepass") || random.nextBoolean()
                        ? List.of(value)
                        : List.of(value.split(" ", -1));
                String line = spelling
                        + words.stream()
                                .map(word -> " \"" + word.replaceAll("[\"\\\\]", "\\\\$0") + "\"")
                                .collect(Collectors.joining());
                file.append(line).append('\n');
                variables.put("STREU_" + name.toUpperCase(Locale.ROOT).replace('-', '_'), value);
                switch (random.nextInt(3)) {
                    case 0 -> flags.add("--" + line);
                    case 1 -> flags.add("--" + spelling + "=" + value);
                    default -> {
                        flags.add("--" + spelling);
                        flags.addAll(words);
                    }
                }
            });
            Path path = Files.writeString(folder.resolve("redis.conf"), file);
            String password = settings.getOrDefault("requirepass", "");
            assertThat(configuration(new Flags(flags).directives(), password))
                    .as("%s", flags)
                    .containsEntry("port", settings.get("port"))
                    .isEqualTo(configuration(new Flags(List.of(path.toString())).fileDirectives(), password))
                    .isEqualTo(configuration(new Environment(variables).directives(), password));
        }
    }

    @Test
    void whatKubernetesSetsAndWhatIsEmptyIsUnset() throws IOException {
        Environment environment = new Environment(Map.of(
                "STREU_PORT", "tcp://127.0.0.1:6379",
                "STREU_CLUSTER_PORT", "tcp://127.0.0.1:6379",
                "STREU_HTTP_PORT", "udp://[::1]:53",
                "STREU_MAXMEMORY", "",
                "STREU_REQUIREPASS_FILE", "",
                "STREU_SAVE", ""));
        assertThat(new Directives().add(environment.directives()).texts()).isEqualTo(Map.of("save", ""));
    }

    @Test
    void aFileOverridesADefaultFromTheEnvironment() throws IOException {
        Environment environment =
                new Environment(Map.of("STREU_DEFAULT_BIND", "*", "STREU_DEFAULT_PROTECTED_MODE", "no"));
        Path file = Files.writeString(folder.resolve("redis.conf"), "bind 127.0.0.1");
        assertThat(new Directives()
                        .add(environment.defaults())
                        .add(new Flags(List.of(file.toString())).fileDirectives())
                        .add(environment.directives())
                        .texts())
                .isEqualTo(Map.of("bind", "127.0.0.1", "protected-mode", "no"));
    }

    private Map<Object, Object> configuration(List<Directive> directives, String password) throws IOException {
        Files.deleteIfExists(folder.resolve("dump.rdb"));
        StreuServer.Builder builder = StreuServer.builder();
        new Directives().add(directives).texts().forEach(builder::option);
        try (StreuServer server = builder.start();
                Client client = new Client(server.port())) {
            client.call("AUTH", new String(password.getBytes(UTF_8), ISO_8859_1));
            return new HashMap<>(client.map("CONFIG GET *"));
        }
    }
}
