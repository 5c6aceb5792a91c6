package io.streu.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonArray;
import com.google.gson.JsonParser;
import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Servers;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A request would wake the server, so these tests watch it from the outside: its threads, its files and its events. */
class IdleServerTest {
    private final Set<Thread> otherThreads = Thread.getAllStackTraces().keySet();

    @Test
    void itSleepsOnEveryTransportWhileItsKeysExpireFarOff() throws Exception {
        List<String> transports = Servers.transports();
        Servers.inParallel(transports.size(), number -> {
            try (StreuServer server = Servers.start("transport", transports.get(number));
                    Client client = new Client(server.port())) {
                client.runEach(1000, i -> "SET " + i + " v EX 9999");
                awaitSleep();
                assertThat(client.info("instantaneous_ops_per_sec")).isZero();
            }
        });
    }

    @Test
    void itSleepsWhileAHalfClosedClientLeavesItsRepliesUnread() {
        try (StreuServer server = Servers.start("threads", "2");
                Client sleeper = new Client(server.port());
                Client otherLoop = new Client(server.port());
                Client client = new Client(server.port())) {
            client.call("SET", "k", "v".repeat(1 << 20));
            otherLoop.run("SUBSCRIBE started");
            // The script keeps the loop away, so that it hears of the requests and of their end at once.
            sleeper.send(Client.encode("EVAL", "redis.call('PUBLISH', 'started', '') for i = 1, 1e7 do end", 0));
            otherLoop.read();
            client.send("GET k\r\n".repeat(20));
            client.shutDownOutput();
            awaitSleep();
            assertThat(client.readToEnd().length()).isGreaterThan(20 << 20);
        }
    }

    @Test
    void aRequestWakesTheWorkOfEveryThread() {
        try (StreuServer server = Servers.start("notify-keyspace-events", "Exe");
                Client client = new Client(server.port());
                Client listener = new Client(server.port())) {
            listener.run("SUBSCRIBE __keyevent@0__:expired __keyevent@0__:evicted");
            listener.read();
            client.runEach(50, i -> "SET kept" + i + " v");
            awaitSleep();
            client.runEach(50, i -> "SET " + i + " v PX " + (200 + 5 * i));
            assertEvents(listener, "expired", 50);
            client.run("CONFIG SET maxmemory 1");
            assertEvents(listener, "evicted", 50);
        }
    }

    @Test
    void aSavePointComesDueInItsSleep(@TempDir Path folder) {
        try (StreuServer server = Servers.start("dir", folder.toString(), "dbfilename", "idle.rdb", "save", "3 1");
                Client client = new Client(server.port())) {
            client.run("SET k v");
            await().until(() -> Files.exists(folder.resolve("idle.rdb")));
        }
    }

    @Test
    void theDashboardHasAPointForEachSecondThatItSlept() throws IOException {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        try (StreuServer server = Servers.start("http-port", "" + port)) {
            await().until(() -> history(server).size() >= 3);
            assertThat(history(server))
                    .extracting(point -> point.getAsJsonObject().get("second").getAsLong())
                    .isSorted()
                    .doesNotHaveDuplicates();
        }
    }

    private static JsonArray history(StreuServer server) {
        try (Client http = new Client(server.httpPort())) {
            http.send("GET /state HTTP/1.0\r\n\r\n");
            String response = http.readToEnd();
            return JsonParser.parseString(response.substring(response.indexOf('{')))
                    .getAsJsonObject()
                    .getAsJsonArray("history");
        }
    }

    private static void assertEvents(Client listener, String event, int count) {
        for (int i = 0; i < count; i++) {
            assertThat((List<?>) listener.read()).element(1).isEqualTo("__keyevent@0__:" + event);
        }
    }

    /** Waits until the workers have not run at all for several of their periods. */
    private void awaitSleep() {
        AtomicLong last = new AtomicLong();
        await().pollInterval(Duration.ofMillis(250)).until(() -> {
            long nanos = Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> thread.getName().matches("streu-\\d+") && !otherThreads.contains(thread))
                    .mapToLong(thread -> ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.threadId()))
                    .sum();
            return nanos > 0 && last.getAndSet(nanos) == nanos;
        });
    }
}
