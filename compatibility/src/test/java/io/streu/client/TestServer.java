package io.streu.client;

import static org.awaitility.Awaitility.await;

import io.streu.StreuServer;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.Program;
import io.streu.testing.Servers;
import java.time.Duration;

/** An embedded Streu server, or the Redis 8 whose program {@code -Dredis} names, so that the tests' expectations can be checked against it. */
final class TestServer implements AutoCloseable {
    private final int port;
    private final Runnable stop;

    TestServer() {
        String redis = System.getProperty("redis");
        if (redis == null) {
            StreuServer server = Servers.start();
            port = server.port();
            stop = server::close;
        } else {
            port = Cluster.freePort();
            Program program = Program.start(redis, "--port", port, "--bind", "127.0.0.1", "--save", "");
            program.awaitOutput("Ready to accept");
            stop = program::close;
        }
    }

    int port() {
        return port;
    }

    Object run(String line) {
        try (Client client = new Client(port)) {
            return client.run(line);
        }
    }

    void awaitBlocked(long clients) {
        awaitBlocked(port, clients);
    }

    static void awaitBlocked(int port, long clients) {
        try (Client client = new Client(port)) {
            await().pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(10))
                    .until(() -> client.info("blocked_clients") == clients);
        }
    }

    @Override
    public void close() {
        stop.run();
    }
}
