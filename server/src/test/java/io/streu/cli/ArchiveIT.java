package io.streu.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Manual;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged server as a process: unpacked into a path with spaces, and started through a symlink. */
@Tag("long")
class ArchiveIT {
    private static final String READY =
            "Ready to accept connections on 127.0.0.1:(\\d+).* with (\\w+) and (\\d+) thread";

    @TempDir
    static Path folder;

    @BeforeAll
    static void unpack() throws IOException {
        Path home = Files.createDirectory(folder.resolve("my programs"));
        Program.run("tar", "-xzf", System.getProperty("streu.archive"), "-C", home, "--strip-components", 1);
        Files.createSymbolicLink(folder.resolve("link"), Path.of("my programs/bin/streu"));
    }

    @Test
    void holdsTheWholeManualAndAllThatItLinksTo() throws IOException {
        Manual manual = new Manual(folder.resolve("my programs"));
        assertThat(manual.pages()).isEqualTo(new Manual(Path.of("..")).pages());
        assertThat(manual.brokenLinks()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"TERM", "INT"})
    void startsQuietlyAndStopsCleanly(String signal) {
        try (Program streu = streu(Map.of(), "serve", "--port", "0", "--dir", ".", "--save", "");
                Client client =
                        new Client(Integer.parseInt(streu.awaitOutput(READY).group(1)))) {
            assertThat(client.run("SET k v")).isEqualTo("OK");
            assertThat(client.info("process_id")).isEqualTo(streu.pid());
            Program.run("sh", "-c", "kill -" + signal + " " + streu.pid());
            assertThat(streu.awaitExit()).isZero();
            assertThat(streu.output())
                    .hasLineCount(4)
                    .contains("Streu " + StreuServer.version(), "Memory limit: ", "s3-fifo", "Stopped.");
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void theFirstServerTrainsForLaterOnesUntilAJarChanges() throws IOException {
        Map<String, String> variables = Map.of("STREU_TRAIN", "yes", "STREU_PORT", "0");
        try (Program first = streu(variables, "serve");
                Program second = streu(variables, "serve", "--dbfilename", "")) {
            await().atMost(Duration.ofMinutes(5))
                    .until(() -> !libraries("streu-.*aot").isEmpty()
                            && descendantsOf(first).isEmpty()
                            && descendantsOf(second).isEmpty());
            assertThat(first.output()).hasLineCount(3);
        }
        assertThat(libraries("training.*")).isEmpty();
        Path cache = libraries("streu-.*aot").getFirst();
        try {
            assertThat(mappingsOfAServer()).contains(cache.toString());
            Path jar = libraries("streu-server.*jar").getFirst();
            FileTime built = Files.getLastModifiedTime(jar);
            Files.setLastModifiedTime(jar, FileTime.fromMillis(built.toMillis() - 60_000));
            assertThat(mappingsOfAServer()).doesNotContain(".aot").contains(".jsa");
            Files.setLastModifiedTime(jar, built);

            Files.delete(cache);
            Files.writeString(cache, "a damaged cache");
            try (Program streu = streu(Map.of(), "--version")) {
                assertThat(streu.awaitExit()).isZero();
                assertThat(streu.output()).hasLineCount(1);
            }
        } finally {
            Files.delete(cache);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    @EnabledOnOs(OS.LINUX)
    void theTrainingEndsWhenItsServerIsKilledOrGetsBusy(boolean isKilled) throws IOException {
        try (Program streu = streu(Map.of("STREU_TRAIN", "yes"), "serve", "--port", "0");
                Client client =
                        new Client(Integer.parseInt(streu.awaitOutput(READY).group(1)))) {
            List<ProcessHandle> training = await().atMost(Duration.ofMinutes(1))
                    .until(() -> descendantsOf(streu), all -> all.stream().anyMatch(ArchiveIT::isJava));
            if (isKilled) {
                Program.run("sh", "-c", "kill -KILL " + streu.pid());
            } else {
                client.send("EVAL \"while true do end\" 0\r\n");
            }
            // An orphan that has ended may never be reaped, but it has no command any more.
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> training.stream()
                            .allMatch(each -> each.info().command().isEmpty()));
            assertThat(libraries("training.*|.*aot")).isEmpty();
        }
    }

    @Test
    void flagsWinOverVariables() {
        Map<String, String> variables =
                Map.of("STREU_PORT", "0", "STREU_THREADS", "5", "STREU_MAXMEMORY", "10mb", "STREU_TYPO", "1");
        try (Program streu = streu(variables, "serve", "--threads", "3");
                Client client =
                        new Client(Integer.parseInt(streu.awaitOutput(READY).group(1)))) {
            assertThat(client.map("CONFIG GET threads maxmemory"))
                    .isEqualTo(Map.of("threads", "3", "maxmemory", "10485760"));
            streu.awaitOutput("no effect: \\[STREU_TYPO]");
        }
    }

    @Test
    void startsBesideAKubernetesServiceOfItsNameAndSurvivesAHangUp() {
        Map<String, String> variables = Map.of(
                "STREU_HTTP_PORT", "tcp://127.0.0.1:6379",
                "STREU_PORT_6379_TCP_ADDR", "127.0.0.1",
                "STREU_SERVICE_HOST", "127.0.0.1",
                "STREU_MAXMEMORY", "");
        try (Program streu = streu(variables, "serve", "--port 0", "--maxmemory-samples", "10", "--appendfsync", "no");
                Client client =
                        new Client(Integer.parseInt(streu.awaitOutput(READY).group(1)))) {
            streu.awaitOutput("no effect: maxmemory-samples, appendfsync\n");
            Program.run("sh", "-c", "kill -HUP " + streu.pid());
            assertThat(client.run("PING")).isEqualTo("PONG");
            assertThat(Program.run("ps", "-o", "ignored=", "-p", streu.pid()).strip())
                    .as("the mask of ignored signals")
                    .matches(".*[13579bdf]");
            client.send("SHUTDOWN\r\n");
            assertThat(streu.awaitExit()).isZero();
            assertThat(streu.output()).containsOnlyOnce("WARN");
        }
    }

    @Test
    void theLogFileMayBeRotatedAndThePidFileGoesWithTheServer() throws IOException {
        Path dir = Files.createDirectory(folder.resolve("data"));
        try (Program streu = streu(Map.of(), "serve", "-", "--dir", "data", "--log-format", "logfmt")) {
            streu.type("port 0\nlogfile streu.log\npidfile streu.pid\n");
            Path log = dir.resolve("streu.log");
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> Files.exists(log) && Files.readString(log).contains("message=\"Ready"));
            assertThat(dir.resolve("streu.pid")).hasContent(streu.pid() + "\n");
            Files.move(log, dir.resolve("streu.log.1"));
            Program.run("sh", "-c", "kill " + streu.pid());
            assertThat(streu.awaitExit()).isZero();
            assertThat(log).content().hasLineCount(1).contains("Stopped.");
            assertThat(dir.resolve("streu.pid")).doesNotExist();
            assertThat(streu.output()).isEmpty();
        }
        try (Program streu = streu(Map.of(), "serve", "--port", "0", "--logfile", "no/log", "--pidfile", "no/pid")) {
            streu.awaitOutput("(?s)logfile .* cannot be written.*Cannot write pidfile.*Ready");
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void underALimitOnAddressesItEvictsInTime() {
        String limited =
                "ulimit -v $1; JAVA_HOME=$2 exec \"$0\" serve --port 0 --threads 2 --dbfilename '' --save --maxmemory 1gb";
        Path link = folder.resolve("link");
        try (Program streu = Program.start("sh", "-c", limited, link, 1_000_000, System.getProperty("java.home"));
                Client client =
                        new Client(Integer.parseInt(streu.awaitOutput(READY).group(1)))) {
            assertThat(streu.output()).contains("ulimit -v");
            for (int key = 0; key < 10_000; key++) {
                assertThat(client.run("SETRANGE " + key + " 100000 x")).isEqualTo(100_001L);
            }
            assertThat(client.info("evicted_keys")).isPositive();
        }
        try (Program streu = Program.start("sh", "-c", limited, link, 300_000, System.getProperty("java.home"))) {
            assertThat(streu.awaitExit()).isNotZero();
            assertThat(streu.output()).hasLineCount(1).contains("ulimit -v");
        }
    }

    @Test
    void fallsBackSilentlyWithoutNativeTransports() {
        try (Program streu =
                streu(Map.of("STREU_JAVA_OPTS", "-Dio.netty.transport.noNative=true"), "serve", "--port", "0")) {
            assertThat(streu.awaitOutput(READY).group(2)).isEqualTo("nio");
            assertThat(streu.output()).hasLineCount(3);
        }
    }

    @Test
    void aPortInUseIsOneLine() {
        try (StreuServer other = Servers.start()) {
            assertThat(complaint("serve", "--port", String.valueOf(other.port())))
                    .contains(other.port() + ": Address already in use");
        }
    }

    @ParameterizedTest
    @CsvSource({"--maxmemroy, 1, did you mean --maxmemory?", "--port, x, invalid port 'x'", "--save, 60, Invalid save"})
    void aBadOptionIsOneLine(String flag, String value, String cause) {
        assertThat(complaint("serve", flag, value)).contains(cause);
    }

    @ParameterizedTest
    @ValueSource(strings = {"--requirepas hunter2", "--requirepas=hunter2", "--requirepass two hunter2"})
    void aMistakeNeverShowsAPassword(String words) {
        assertThat(complaint(("serve " + words).split(" ", -1))).doesNotContain("hunter2");
    }

    @Test
    void theLogNeverShowsAPassword() {
        try (Program streu =
                        streu(Map.of("STREU_REQUIREPASS", "hunter2"), "serve", "--port", "0", "--loglevel", "debug");
                Client client =
                        new Client(Integer.parseInt(streu.awaitOutput(READY).group(1)))) {
            client.send("AUTH hunter3\r\nAUTH hunter2\r\nCONFIG SET requirepass hunter4\r\nSHUTDOWN\r\n");
            assertThat(streu.awaitExit()).isZero();
            assertThat(streu.output()).doesNotContain("hunter");
        }
    }

    private static String mappingsOfAServer() throws IOException {
        try (Program streu = streu(Map.of(), "serve", "--port", "0")) {
            streu.awaitOutput(READY);
            return Files.readString(Path.of("/proc/" + streu.pid() + "/maps"));
        }
    }

    private static List<Path> libraries(String pattern) throws IOException {
        try (Stream<Path> files = Files.list(folder.resolve("my programs/lib"))) {
            return files.filter(file -> file.getFileName().toString().matches(pattern))
                    .toList();
        }
    }

    private static List<ProcessHandle> descendantsOf(Program program) {
        return ProcessHandle.of(program.pid()).orElseThrow().descendants().toList();
    }

    private static boolean isJava(ProcessHandle process) {
        return process.info().command().orElse("").endsWith("/java");
    }

    private static String complaint(String... arguments) {
        try (Program streu = streu(Map.of(), arguments)) {
            assertThat(streu.awaitExit()).isNotZero();
            assertThat(streu.output()).hasLineCount(1).startsWith("streu: ");
            return streu.output();
        }
    }

    private static Program streu(Map<String, String> variables, String... arguments) {
        List<String> command = new ArrayList<>(List.of(folder.resolve("link").toString()));
        command.addAll(List.of(arguments));
        if (System.getProperty("os.name").equals("Linux")) {
            // A build that runs in the background has Ctrl-C ignored, and its children would inherit that.
            command.addAll(0, List.of("env", "--default-signal=INT"));
        }
        ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("STREU_") || name.matches(".*JAVA.*_OPTIONS"));
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("STREU_SAVE", "");
        builder.environment().put("STREU_TRAIN", "no");
        builder.environment().putAll(variables);
        return new Program(builder);
    }
}
