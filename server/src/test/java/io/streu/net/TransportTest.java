package io.streu.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What must hold on every transport that this machine has. */
@ParameterizedClass
@MethodSource("io.streu.testing.Servers#transports")
class TransportTest {
    @Parameter
    String transport;

    @AutoClose
    private StreuServer server;

    @AutoClose
    private Client client;

    @BeforeEach
    void start() {
        server = Servers.start("transport", transport, "threads", "4");
        client = connect();
    }

    @Test
    void servesBinaryDataOverAUnixSocket(@TempDir Path folder) {
        String bytes = IntStream.range(0, 256).mapToObj(Character::toString).collect(Collectors.joining());
        Path socket = folder.resolve("s");
        try (StreuServer local = Servers.start("transport", transport, "unixsocket", socket.toString());
                Client own = new Client(socket)) {
            assertThat(own.call("SET", bytes, bytes)).isEqualTo("OK");
            assertThat(own.call("GET", bytes)).isEqualTo(bytes);
            assertThat((String) own.call("INFO")).contains("multiplexing_api:" + transport);
            assertThat(local.port()).isZero();
        }
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void noIncrementIsLost() throws Exception {
        Servers.inParallel(8, number -> {
            try (Client own = connect()) {
                own.runEach(20_000, i -> "INCR n" + i % 4);
            }
        });
        assertThat(client.list("MGET n0 n1 n2 n3")).containsOnly("40000");
    }

    @Test
    @Tag("long")
    void noMsetIsSeenTorn() throws Exception {
        Servers.inParallel(8, number -> {
            try (Client own = connect()) {
                if (number < 4) {
                    String mset = number % 2 == 0 ? "MSET a # b # c # d # e #" : "MSET e # d # c # b # a #";
                    own.runEach(10_000, i -> mset.replace("#", number + "x".repeat(i % 20)));
                } else {
                    assertThat(own.runEach(10_000, i -> "MGET a b c d e"))
                            .allMatch(values -> new HashSet<>((List<?>) values).size() == 1);
                }
            }
        });
    }

    @Test
    @Tag("long")
    void aRequestMaySplitAtAnyByte() {
        String requests = "\r\n" + Client.encode("ECHO", "a\r\nb") + "\r\nECHO \"c d\"\r\n";
        try (Client other = connect()) {
            for (int split = 1; split < requests.length(); split++) {
                client.send(requests.substring(0, split));
                assertThat(other.call("PING")).isEqualTo("PONG"); // lets the first part arrive alone
                client.send(requests.substring(split));
                assertThat(List.of(client.read(), client.read())).containsExactly("a\r\nb", "c d");
            }
        }
    }

    @Test
    void aMalformedRequestClosesItsOwnConnectionAlone() {
        try (Client bad = connect()) {
            bad.send("SET a 1\r\n*1\r\n$x\r\nSET a 2\r\n");
            assertThat(bad.readToEnd()).isEqualTo("+OK\r\n-ERR Protocol error: invalid bulk length\r\n");
        }
        assertThat(client.run("GET a")).isEqualTo("1");
    }

    @Test
    void aClientThatHalfClosesGetsItsReplies() {
        String value = "v".repeat(1 << 20);
        client.send(Client.encode("SET", "k", value) + "GET k\r\n".repeat(20) + "FLUSHALL\r\nPING\r\nGET unfini");
        client.shutDownOutput();
        assertThat(client.readToEnd().replace(value, "V"))
                .isEqualTo("+OK\r\n" + "$1048576\r\nV\r\n".repeat(20) + "+OK\r\n+PONG\r\n");
    }

    @Test
    @Tag("long")
    void aMillionCommandsMayBeSentBeforeAnyReplyIsRead() {
        client.call("CONFIG", "SET", "client-output-buffer-limit", "normal 1gb 1mb 60");
        client.send("INCR n\r\n".repeat(1_000_000));
        assertThat(LongStream.rangeClosed(1, 1_000_000)
                        .allMatch(expected -> client.read().equals(expected)))
                .isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"normal 4mb 0 0", "normal 0 1mb 1"})
    @Tag("long")
    void aClientThatNeverReadsIsCutOff(String limit) {
        client.call("SET", "k", "v".repeat(100_000));
        client.call("CONFIG", "SET", "client-output-buffer-limit", limit);
        try (Client deaf = connect()) {
            assertThat(deaf.call("PING")).isEqualTo("PONG");
            deaf.send("GET k\r\n".repeat(2000));
            await().until(() -> client.info("connected_clients") == 1);
            assertThat(deaf.readToEnd().length()).isLessThan(100_000_000);
        }
    }

    @Test
    void aLargeValueComesBackWhole() {
        String value = "0123456789abcdef!".repeat(2_000_000);
        assertThat(client.call("SET", "k", value)).isEqualTo("OK");
        assertThat(client.run("GET k").equals(value)).isTrue();
    }

    @Test
    void valuesOfEveryShortLengthComeBackWhole() {
        List<String> values = IntStream.range(0, 1100).mapToObj("v"::repeat).toList();
        client.send(values.stream().map(value -> Client.encode("ECHO", value)).collect(Collectors.joining()));
        values.forEach(value -> assertThat(client.read()).isEqualTo(value));
    }

    /** The clients read late, so that some replies fit in the socket, some in part, and some not at all. */
    @Test
    void theRepliesOfOneRoundKeepTheirClientAndTheirOrder() throws Exception {
        try (StreuServer single = Servers.start("transport", transport, "threads", "1")) {
            Servers.inParallel(12, number -> {
                SplittableRandom random = new SplittableRandom(number);
                List<String> values = IntStream.range(0, 120)
                        .mapToObj(i -> (number + ":" + i + " ").repeat(random.nextInt(1 << random.nextInt(18))))
                        .toList();
                try (Client own = new Client(single.port())) {
                    values.forEach(value -> own.send(Client.encode("ECHO", value)));
                    assertThat(values.stream().allMatch(value -> value.equals(own.read())))
                            .isTrue();
                }
            });
        }
    }

    @Test
    void closingLeavesNoThreadAndNoSocket() {
        int port = server.port();
        server.close();
        assertThat(client.readToEnd()).isEmpty();

        assertThat(Thread.getAllStackTraces().keySet())
                .noneMatch(thread -> thread.getName().startsWith("streu"));
        assertThatThrownBy(() -> new Client(port).close()).hasMessageContaining("refused");
    }

    @Test
    void aClientThatArrivesWhileTheServerStopsIsClosedToo() {
        for (int round = 0; round < 40; round++) {
            StreuServer stopping = Servers.start("transport", transport);
            try (Client first = new Client(stopping.port());
                    Client second = new Client(stopping.port())) {
                stopping.close();
                assertThat(first.readToEnd() + second.readToEnd()).isEmpty();
            }
        }
    }

    private Client connect() {
        return new Client(server.port());
    }
}
