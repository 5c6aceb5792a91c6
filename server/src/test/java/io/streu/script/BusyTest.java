package io.streu.script;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class BusyTest {
    private static final String FOR_EVER = "redis.call('get', KEYS[1]) while true do end";

    static Stream<Object[]> loops() {
        return Servers.transports().stream()
                .flatMap(transport -> Stream.of(new Object[] {transport, "1"}, new Object[] {transport, "2"}));
    }

    @ParameterizedTest
    @MethodSource("loops")
    void othersAreToldAndCanKillIt(String transport, String threads) {
        try (StreuServer server =
                        Servers.start("transport", transport, "threads", threads, "busy-reply-threshold", "20");
                Client scripted = new Client(server.port());
                Client blocked = new Client(server.port());
                Client early = new Client(server.port())) {
            blocked.send("BLPOP queue 0\r\n");
            await().until(() -> early.info("blocked_clients") == 1);
            scripted.send("SET a 1\r\n" + Client.encode("EVAL", FOR_EVER, 1, "a") + "GET a\r\n");
            awaitBusy(early);
            scripted.send("ECHO " + "x".repeat(50_000) + "\r\n");

            try (Client late = new Client(server.port());
                    Client later = new Client(server.port())) {
                Stream.of(late, later)
                        .forEach(client -> assertThat(client.error("INFO")).contains("SCRIPT KILL"));
                assertThat(late.error("FUNCTION KILL")).startsWith("BUSY");
                assertThat(late.run("SCRIPT KILL")).isEqualTo("OK");
            }

            assertThat(scripted.read()).isEqualTo("OK");
            assertThat(scripted.read().toString()).contains("killed by user");
            assertThat(scripted.read()).isEqualTo("1");
            assertThat(scripted.read()).isEqualTo("x".repeat(50_000));
            assertThat(early.run("RPUSH queue job")).isEqualTo(1L);
            assertThat(blocked.read()).isEqualTo(List.of("queue", "job"));
            assertThat(scripted.call("EVAL", "return 1", 0)).isEqualTo(1L);
        }
    }

    @Test
    void aReplyThatIsReadyDoesNotWaitForALaterScript() {
        try (StreuServer server = Servers.start("threads", "2", "busy-reply-threshold", "600000")) {
            // Connections go to the two loops in turn.
            List<Client> clients =
                    Stream.generate(() -> new Client(server.port())).limit(5).toList();
            clients.forEach(client -> client.call("EVAL", "return 1", 0));
            // The first script keeps its loop away until the next two clients are ready for one round.
            clients.get(3).run("SUBSCRIBE started");
            clients.get(0).send(Client.encode("EVAL", "redis.call('PUBLISH', 'started', '') for i = 1, 1e7 do end", 0));
            clients.get(3).read();
            clients.get(2).send("PING\r\n");
            clients.get(4).send(Client.encode("EVAL", FOR_EVER, 1, "a"));
            assertThat(clients.get(2).read()).isEqualTo("PONG");
            await().until(() -> "OK".equals(clients.get(1).run("SCRIPT KILL")));
            clients.forEach(Client::close);
        }
    }

    @Test
    void aFunctionIsShownAndKilledAfterItsClientHasLeft() {
        try (StreuServer server = Servers.start("threads", "1", "lua-time-limit", "20");
                Client other = new Client(server.port())) {
            other.call(
                    "FUNCTION",
                    "LOAD",
                    "#!lua name=l\nredis.register_function('spin', function() while true do end end)");
            try (Client scripted = new Client(server.port())) {
                scripted.send("FCALL spin 0\r\n");
                awaitBusy(other);
            }

            assertThat(other.run("FUNCTION STATS").toString()).contains("[FCALL, spin, 0]", "functions_count, 1");
            assertThat(other.error("SCRIPT KILL")).contains("FUNCTION KILL");
            assertThat(other.run("FUNCTION KILL")).isEqualTo("OK");
            await().ignoreExceptions().until(() -> other.info("connected_clients") == 1);
        }
    }

    @ParameterizedTest
    @MethodSource("loops")
    void aWakerIsAnsweredAndTheScriptsClientLosesNoInput(String transport, String threads) {
        try (StreuServer server =
                        Servers.start("transport", transport, "threads", threads, "busy-reply-threshold", "20");
                Client scripted = new Client(server.port());
                Client waker = new Client(server.port())) {
            scripted.send("BLPOP queue 0\r\n" + Client.encode("EVAL", FOR_EVER, 1, "a"));
            await().until(() -> waker.info("blocked_clients") == 1);
            assertThat(waker.run("RPUSH queue job")).isEqualTo(1L);
            awaitBusy(waker);
            scripted.send("ECHO last\r\n");
            scripted.shutDownOutput();
            awaitBusy(waker);

            assertThat(waker.run("SCRIPT KILL")).isEqualTo("OK");
            assertThat(scripted.readToEnd()).contains("job", "killed by user").endsWith("last\r\n");
        }
    }

    @Test
    void onlyAShutdownEndsAScriptThatHasWritten() {
        try (StreuServer server = Servers.start("threads", "1", "busy-reply-threshold", "20");
                Client scripted = new Client(server.port());
                Client other = new Client(server.port())) {
            scripted.send(Client.encode("EVAL", "redis.call('set', KEYS[1], 1) while true do end", 1, "a"));
            awaitBusy(other);

            assertThat(other.error("SCRIPT KILL")).startsWith("UNKILLABLE");
            assertThat(other.error("SHUTDOWN")).startsWith("BUSY");
            other.send("SHUTDOWN NOSAVE\r\n");
            assertThat(other.readToEnd()).isEmpty();
        }
    }

    private static void awaitBusy(Client client) {
        await().until(() -> client.run("GET a") instanceof Client.Failure failure
                && failure.message().startsWith("BUSY"));
    }
}
