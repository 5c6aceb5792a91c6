package io.streu.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Client;
import io.streu.testing.Launcher;
import io.streu.testing.StreuProcess;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Clients that ask for far more memory than a small server has are cut off before it runs out, and others are served. */
@Tag("long")
@EnabledOnOs(OS.LINUX)
@ParameterizedClass
@MethodSource("io.streu.testing.Servers#transports")
class GreedTest {
    private static final int MAX_ARGUMENTS = (8 << 20) / 128;

    @Parameter
    String transport;

    @TempDir
    Path folder;

    @AutoClose
    private StreuProcess streu;

    @AutoClose
    private Client modest;

    @BeforeEach
    void start() {
        streu = new StreuProcess(
                Launcher.withJvmOptions("-Xmx32m"),
                folder,
                "--transport",
                transport,
                "--maxmemory-clients",
                "8mb",
                "--maxmemory",
                "32mb");
        modest = streu.connect();
        assertThat(modest.run("SET mine kept")).isEqualTo("OK");
    }

    @AfterEach
    void theModestClientIsStillServed() {
        assertThat(modest.run("GET mine")).isEqualTo("kept");
        assertThat(streu.program.output()).doesNotContain("OutOfMemoryError");
    }

    @Test
    void repliesThatNobodyReads() {
        assertThat(modest.call("SET", "large", "v".repeat(1 << 20))).isEqualTo("OK");
        overwhelm(200, "GET large\r\n".repeat(50));
    }

    @Test
    void requestsThatNeverEnd() {
        overwhelm(1000, "*2\r\n$4\r\nECHO\r\n$500000000\r\n" + "v".repeat(100_000));
    }

    @Test
    void longNames() {
        overwhelm(600, Client.encode("CLIENT", "SETNAME", "n".repeat(64 << 10)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"WATCH", "SUBSCRIBE"})
    void shortNamesThatEachTakeObjects(String command) {
        overwhelm(8, request(command, MAX_ARGUMENTS));
    }

    @Test
    void aTransactionDoesNotRunAfterItsWatchWasCutShort() {
        try (Client greedy = streu.connect()) {
            greedy.send(request("WATCH", MAX_ARGUMENTS) + "MULTI\r\nSET mine lost\r\nEXEC\r\n");
            assertThat(greedy.readToEnd()).isEmpty();
        }
    }

    @Test
    void argumentsAreBoundedByTheMemoryForClients() {
        modest.send(request("EXISTS", MAX_ARGUMENTS));
        assertThat(modest.read()).isEqualTo(0L);
        try (Client greedy = streu.connect()) {
            greedy.send("*" + (MAX_ARGUMENTS + 1) + "\r\n");
            assertThat(greedy.readToEnd())
                    .isEqualTo("-ERR Protocol error: more arguments than maxmemory-clients has room for\r\n");
        }
    }

    private static String request(String command, int words) {
        return Client.encode(
                Stream.concat(Stream.of(command), IntStream.range(1, words).boxed())
                        .toArray());
    }

    private void overwhelm(int clients, String requests) {
        try (Crowd crowd = new Crowd(streu.port(), clients)) {
            for (Client each : crowd.clients()) {
                try {
                    each.send(requests);
                } catch (UncheckedIOException e) {
                    // It was cut off before it had finished.
                }
            }
            await().until(() -> modest.info("evicted_clients") >= clients * 3L / 4);
        }
    }
}
