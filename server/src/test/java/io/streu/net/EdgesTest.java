package io.streu.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Client;
import io.streu.testing.Launcher;
import io.streu.testing.StreuProcess;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The stated limits, each at its edge and one past it, on one server process that must outlive them all. */
class EdgesTest {
    private static final int MEGABYTE = 1 << 20;
    private static final int TEXT_BYTES = 64 << 10;
    private static final String PROTOCOL_ERROR = "-ERR Protocol error: ";

    private static StreuProcess streu;
    private static Client bystander;

    @AutoClose
    private final Client client = streu.connect();

    @BeforeAll
    static void start(@TempDir Path folder) {
        streu = new StreuProcess(
                Launcher.withJvmOptions("-Xmx256m", "-XX:MaxDirectMemorySize=1g"),
                folder,
                "--save",
                "",
                "--maxmemory",
                "1200mb",
                "--maxmemory-clients",
                "2gb");
        bystander = streu.connect();
    }

    @AfterEach
    void othersAreStillServed() {
        assertThat(bystander.call("CONFIG", "SET", "requirepass", "", "client-query-buffer-limit", "1gb"))
                .isEqualTo("OK");
        assertThat(bystander.run("FLUSHALL")).isEqualTo("OK");
        assertThat(streu.program.output()).doesNotContain("ERROR");
    }

    @AfterAll
    static void stop() {
        bystander.close();
        streu.close();
    }

    @Test
    @Tag("long")
    void aValueOf512Megabytes() {
        client.send("*3\r\n$3\r\nSET\r\n$1\r\nk\r\n");
        sendLargestBulk();
        assertThat(client.read()).isEqualTo("OK");
        assertThat(client.run("GETRANGE k 536870910 -1")).isEqualTo("yz");
        assertThat(client.error("APPEND k x")).contains("exceeds maximum allowed size");
        assertThat(client.error("SETRANGE k 536870912 x")).contains("exceeds maximum allowed size");
        assertThat(client.run("SETRANGE k 536870911 x")).isEqualTo(512L * MEGABYTE);
        client.send("*1\r\n$536870913\r\n");
        assertThat(client.readToEnd()).isEqualTo(PROTOCOL_ERROR + "invalid bulk length\r\n");
    }

    @Test
    @Tag("long")
    void aKeyOf512Megabytes() {
        for (long expected = 1; expected <= 2; expected++) {
            client.send("*2\r\n$4\r\nINCR\r\n");
            sendLargestBulk();
            assertThat(client.read()).isEqualTo(expected);
        }
    }

    @Test
    @Tag("long")
    void fourMillionArguments() {
        int most = 4 << 20;
        client.run("SET k v");
        client.send("*" + most + "\r\n$6\r\nEXISTS\r\n" + "$1\r\nk\r\n".repeat(most - 1));
        assertThat(client.read()).isEqualTo(most - 1L);
        client.send("*" + (most + 1) + "\r\n");
        assertThat(client.readToEnd()).isEqualTo(PROTOCOL_ERROR + "invalid multibulk length\r\n");
    }

    @ParameterizedTest
    @Tag("long")
    @CsvSource({"SADD k m, SRANDMEMBER", "HSET k m v, HRANDFIELD"})
    void sixteenMillionRepeats(String write, String command) {
        int most = 1 << 24;
        client.run(write);
        assertThat(client.error(command + " k -" + (most + 1))).contains("at most " + most);
        client.send(command + " k -" + most + "\r\nQUIT\r\n");
        assertThat(client.readToEnd().length())
                .isEqualTo(("*" + most + "\r\n+OK\r\n").length() + most * "$1\r\nm\r\n".length());
    }

    @Test
    void anInlineCommandOf64Kilobytes() {
        String text = "x".repeat(TEXT_BYTES - "ECHO ".length());
        client.send("ECHO " + text + "\r\n");
        assertThat(client.read()).isEqualTo(text);
        client.send("ECHO x" + text + "\r\n");
        assertThat(client.readToEnd()).isEqualTo(PROTOCOL_ERROR + "too big inline request\r\n");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"CLIENT SETNAME #", "SUBSCRIBE #", "PSUBSCRIBE #", "PUBLISH # m", "CONFIG SET requirepass #"})
    void aNameOf64Kilobytes(String command) {
        String name = "n".repeat(TEXT_BYTES);
        assertThat(client.error(command.replace("#", name + "n"))).contains("longer than 65536");
        assertThat(client.run(command.replace("#", name))).isNotInstanceOf(Client.Failure.class);
    }

    @Test
    void tenArgumentsOf16KilobytesBeforeThePassword() {
        bystander.run("CONFIG SET requirepass word");
        try (Client stranger = streu.connect()) {
            assertThat(stranger.error("MGET" + (" " + "k".repeat(16 << 10)).repeat(9)))
                    .startsWith("NOAUTH");
            stranger.send("*11\r\n");
            assertThat(stranger.readToEnd()).startsWith(PROTOCOL_ERROR);
        }
    }

    @Test
    void aTransactionAsLargeAsTheQueryBuffer() {
        client.run("CONFIG SET client-query-buffer-limit 1mb");
        int valueBytes = 500_000;
        int rest =
                MEGABYTE - 2 * Client.encode("SET", "k", "v".repeat(valueBytes)).length() + valueBytes;
        for (int excess = 0; excess <= 1; excess++) {
            client.run("MULTI");
            client.call("SET", "k", "v".repeat(valueBytes));
            client.call("SET", "k", "v".repeat(rest + excess));
            assertThat(client.run("EXEC")).isInstanceOf(excess == 0 ? List.class : Client.Failure.class);
        }
    }

    @Test
    void aWaitingRequestAsLargeAsTheQueryBuffer() {
        client.run("CONFIG SET client-query-buffer-limit 1mb");
        String start = "*1\r\n$2000000\r\n";
        client.send(start + "x".repeat(MEGABYTE - start.length()));
        await().until(() -> ((String) bystander.run("CLIENT LIST")).contains(" qbuf=" + MEGABYTE + " "));
        client.send("x");
        assertThat(client.readToEnd()).isEmpty();
    }

    @Test
    @Tag("long")
    void aSubscribersMessagesUpTo32Megabytes() {
        client.run("SUBSCRIBE c");
        String message = "m".repeat(31 * MEGABYTE);
        bystander.call("PUBLISH", "c", message);
        assertThat(client.read().equals(List.of("message", "c", message))).isTrue();
        bystander.call("PUBLISH", "c", "m".repeat(32 * MEGABYTE));
        assertThat(client.readToEnd()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "LOADFACTOR, 0.1, 0.099",
        "LOADFACTOR, 0.99, 0.991",
        "STRATEGY coalesced LOADFACTOR, 1, 1.001",
        "STRATEGY perfect LOADFACTOR, 1, 1.001",
        "STRATEGY chaining LOADFACTOR, 8, 8.001",
        "STRATEGY linked LOADFACTOR, 8, 8.001",
        "STRATEGY cuckoo LOADFACTOR, 0.5, 0.501",
        "STRATEGY cuckoo CHOICES 3 LOADFACTOR, 0.91, 0.911",
        "STRATEGY cuckoo CHOICES 4 LOADFACTOR, 0.97, 0.971",
        "STRATEGY cuckoo CHOICES 5 LOADFACTOR, 0.99, 0.991",
        "STRATEGY cuckoo CHOICES, 2, 1",
        "STRATEGY cuckoo CHOICES, 8, 9",
        "STRATEGY direct UNIVERSE, 1073741824, 1073741825"
    })
    void aKeyspacesSetting(String setting, String last, String past) {
        assertThat(client.error("KEYSPACE CREATE k " + setting + " " + past)).contains("between");
        assertThat(client.run("KEYSPACE CREATE k " + setting + " " + last)).isInstanceOf(Long.class);
        client.run("SELECT k");
        assertThat(client.runEach(3000, i -> "INCR " + i)).containsOnly(1L);
        assertThat(client.runEach(3000, i -> "GET " + i)).containsOnly("1");
        client.run("KEYSPACE DROP k");
    }

    @Test
    void aKeyspacesNameAndCapacity() {
        String name = "n".repeat(64);
        assertThat(client.error("KEYSPACE CREATE n" + name)).contains("64");
        assertThat(client.run("KEYSPACE CREATE " + name)).isInstanceOf(Long.class);
        assertThat(client.error("KEYSPACE RESIZE " + name + " 4294967296")).startsWith("OOM");
        assertThat(client.error("KEYSPACE RESIZE " + name + " 4294967297")).contains("between");
    }

    private void sendLargestBulk() {
        String megabyte = "x".repeat(MEGABYTE - 2) + "yz";
        client.send("$" + 512 * MEGABYTE + "\r\n");
        IntStream.range(0, 512).forEach(i -> client.send(megabyte));
        client.send("\r\n");
    }
}
