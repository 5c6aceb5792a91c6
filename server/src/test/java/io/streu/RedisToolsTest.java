package io.streu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Client;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Redis's own tools, as a user runs them. */
class RedisToolsTest {
    @AutoClose
    private final StreuServer server = Servers.start();

    @AutoClose
    private final Client client = new Client(server.port());

    @Test
    void cliSpeaksBothProtocols() {
        assertThat(cli("set", "ada", "1815")).isEqualTo("OK\n");
        assertThat(cli("-3", "get", "ada")).isEqualTo("1815\n");
    }

    @Test
    void cliPipesScansAndFindsBigKeys() {
        try (Program pipe = Program.start("redis-cli", "-p", server.port(), "--pipe")) {
            pipe.type(IntStream.range(0, 5000)
                    .mapToObj(i -> Client.encode("SET", "k" + i, "v".repeat(i)))
                    .collect(Collectors.joining()));
            assertThat(pipe.awaitExit()).isZero();
            assertThat(pipe.output()).contains("errors: 0, replies: 5000");
        }
        assertThat(cli("--scan").lines().distinct()).hasSize(5000);
        assertThat(cli("--bigkeys"))
                .containsPattern("Biggest string found .*k4999.* has 4999 bytes")
                .doesNotContainIgnoringCase("warning");
        assertThat(cli("--memkeys")).contains("Sampled 5000 keys");
    }

    @Test
    void cliShowsHintsOnATerminal(@TempDir Path folder) {
        try (Terminal terminal = new Terminal(folder, "")) {
            terminal.awaitText(server.port() + ">");
            terminal.type("set ");
            terminal.awaitText("set key value [NX|XX|IFEQ value] [GET] [EX seconds|PX milliseconds|");
        }
    }

    @Test
    void cliShowsStatistics(@TempDir Path folder) {
        client.runEach(1234, i -> "SET " + i + " v");
        try (Terminal terminal = new Terminal(folder, "--stat")) {
            terminal.awaitText("\n1234 ");
        }
    }

    @Test
    void benchmarkRunsWithoutAWarning() {
        assertThat(Program.run(
                        "redis-benchmark", "-p", server.port(), "-q", "-n", 2000, "-t", "ping,set,get,incr,mset"))
                .contains("PING_INLINE", "PING_MBULK", "MSET")
                .doesNotContainIgnoringCase("warning", "error");
        assertThat(client.run("GET counter:__rand_int__")).isEqualTo("2000");
    }

    private String cli(String... arguments) {
        return Program.run(Stream.concat(Stream.of("redis-cli", "-p", server.port()), Stream.of(arguments))
                .toArray());
    }

    /** A redis-cli in a tmux of its own. */
    private final class Terminal implements AutoCloseable {
        private final Path socket;

        Terminal(Path folder, String arguments) {
            Program.require("redis-cli");
            socket = folder.resolve("tmux");
            Program.run(
                    "tmux",
                    "-S",
                    socket,
                    "new-session",
                    "-d",
                    "-x",
                    200,
                    "REDISCLI_HISTFILE=/dev/null redis-cli -p " + server.port() + " " + arguments);
        }

        void type(String keys) {
            Program.run("tmux", "-S", socket, "send-keys", "-l", keys);
        }

        void awaitText(String text) {
            await().untilAsserted(() -> assertThat(Program.run("tmux", "-S", socket, "capture-pane", "-p"))
                    .contains(text));
        }

        @Override
        public void close() {
            Program.run("tmux", "-S", socket, "kill-server");
        }
    }
}
