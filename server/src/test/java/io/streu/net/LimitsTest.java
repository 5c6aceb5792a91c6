package io.streu.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LimitsTest {
    @AutoClose
    private final StreuServer server = Servers.start();

    @AutoClose
    private final Client client = new Client(server.port());

    @ParameterizedTest
    @ValueSource(
            strings = {"POST / HTTP/1.1", "GET / HTTP/1.1", "PUT /a HTTP/1.1", "OPTIONS * HTTP/1.0", "Host: example"})
    void httpIsDropped(String firstLine) {
        try (Client browser = new Client(server.port())) {
            browser.send(firstLine + "\r\nSET owned 1\r\n");
            assertThat(browser.readToEnd()).isEmpty();
        }
        assertThat(client.run("DBSIZE")).isEqualTo(0L);
    }

    @Test
    void protoMaxBulkLenBoundsRequestsAndStrings() {
        try (StreuServer server = Servers.start("proto-max-bulk-len", "1mb");
                Client client = new Client(server.port())) {
            assertThat(client.call("SET", "k", "x".repeat(1 << 20))).isEqualTo("OK");
            assertThat(client.error("APPEND k x")).contains("proto-max-bulk-len");
            client.run("CONFIG SET proto-max-bulk-len 2mb");
            assertThat(client.run("APPEND k x")).isEqualTo((1L << 20) + 1);
            client.send("*2\r\n$4\r\nECHO\r\n$2097153\r\n");
            assertThat(client.readToEnd()).contains("invalid bulk length");
        }
    }

    @Test
    void itListensOnLoopbackByDefault() {
        assertThat(client.map("CONFIG GET bind")).containsEntry("bind", "127.0.0.1 -::1");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void protectedModeTurnsOtherAddressesAway() throws IOException {
        try (Client stranger = connectFrom("127.0.0.2")) {
            assertThat(stranger.readToEnd()).startsWith("-DENIED");
        }
        client.run("CONFIG SET protected-mode no");
        try (Client stranger = connectFrom("127.0.0.2")) {
            assertThat(stranger.run("PING")).isEqualTo("PONG");
        }
    }

    @Test
    void clientsBeyondTheLimitAreTurnedAway() {
        client.run("CONFIG SET maxclients 1");
        try (Client extra = new Client(server.port())) {
            assertThat(extra.readToEnd()).isEqualTo("-ERR max number of clients reached\r\n");
        }
        assertThat(client.info("rejected_connections")).isEqualTo(1);
    }

    @Test
    void aDeclaredLengthTakesNoMemory() {
        String start = "*4000000\r\n$536870912\r\nabc";
        try (Client boaster = new Client(server.port())) {
            boaster.send(start);
            await().until(() -> ((String) client.run("CLIENT LIST")).contains(" tot-mem=" + start.length() + " "));
        }
    }

    @Test
    void aRequestBeyondTheBufferLimitIsCutOff() {
        client.run("CONFIG SET client-query-buffer-limit 1mb");
        try (Client greedy = new Client(server.port())) {
            greedy.send("*1\r\n$2000000\r\n" + "a".repeat(1 << 20));
            assertThat(greedy.readToEnd()).isEmpty();
        }
    }

    @Test
    void aLongPipelineIsNotARequestBeyondThatLimit() {
        client.run("CONFIG SET client-query-buffer-limit 1mb");
        client.send("SET key value\r\n".repeat(500_000));
        assertThat(Stream.generate(client::read).limit(500_000).allMatch("OK"::equals))
                .isTrue();
    }

    @Test
    void aClientThatHalfClosesAndNeverReadsIsCutOffToo() {
        client.call("CONFIG", "SET", "client-output-buffer-limit", "normal 0 1mb 1");
        client.run("SETRANGE k 50000000 x");
        try (Client deaf = new Client(server.port())) {
            assertThat(deaf.run("PING")).isEqualTo("PONG");
            deaf.send("GET k\r\nQUIT\r\n");
            deaf.shutDownOutput();
            await().until(() -> client.info("connected_clients") == 1);
        }
    }

    @Test
    void aCommandMayHaveOverAMillionArguments() {
        client.run("SET k v");
        assertThat(client.run("EXISTS" + " k".repeat(1_100_000))).isEqualTo(1_100_000L);
    }

    @Test
    void noPatternTakesExponentialTime() {
        client.call("SET", "a".repeat(2000), "v");
        assertThat(client.list("KEYS " + "a*".repeat(500) + "b")).isEmpty();
        assertThat(client.list("KEYS " + "*?".repeat(500))).hasSize(1);
    }

    @Test
    void pastMaxmemoryWritesFailWholeAndTheRestGoesOn() {
        client.run("CONFIG SET maxmemory 2mb maxmemory-policy noeviction");
        String value = "v".repeat(1000);
        assertThat(client.runEach(3000, i -> "SET " + i + " " + value))
                .contains("OK")
                .last()
                .isInstanceOf(Client.Failure.class);
        long used = client.info("used_memory");
        for (String write :
                List.of("SET 0 x", "MSET 0 x new y", "APPEND 0 x", "INCR new", "COPY 0 new", "SETRANGE 0 9999999 x")) {
            assertThat(client.error(write)).isEqualTo("OOM command not allowed when used memory > 'maxmemory'.");
        }
        assertThat(client.info("used_memory")).isEqualTo(used).isBetween(2_000_000L, 2_200_000L);
        assertThat(client.list("MGET 0 new")).containsExactly(value, null);
        assertThat(client.runEach(100, i -> "DEL " + i)).containsOnly(1L);
        assertThat(client.run("SET new y")).isEqualTo("OK");
        assertThat(client.error("SETRANGE new 99999999 x")).startsWith("OOM");
    }

    private Client connectFrom(String address) throws IOException {
        SocketChannel channel = SocketChannel.open().bind(new InetSocketAddress(address, 0));
        channel.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port()));
        return new Client(channel);
    }
}
