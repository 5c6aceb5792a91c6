package io.streu.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.streu.hash.Wyhash;
import io.streu.memory.Buffer;
import io.streu.node.Registry;
import io.streu.options.Configuration;
import io.streu.persistence.rdb.Saver;
import io.streu.session.ClientConnection;
import io.streu.session.Session;
import io.streu.session.Waiter;
import io.streu.store.Definition;
import io.streu.store.Router;
import io.streu.store.Store;
import io.streu.store.eviction.Evictors;
import io.streu.store.maintenance.Maintenance;
import io.streu.testing.Client;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;

/** A server with no sockets and a clock that the test moves, whose commands run on the caller's thread. */
final class LocalServer implements AutoCloseable {
    long nowMillis = 1000;
    final Store store;
    final Server server;
    private final Interpreter interpreter;
    private final Maintenance maintenance;

    LocalServer(Registry registry) {
        store = new Store(
                registry.types(),
                Evictors::of,
                4,
                Router.byHash(4),
                Wyhash.draw(new SplittableRandom(1)),
                () -> Instant.ofEpochMilli(nowMillis),
                Definition.STANDARD,
                4,
                new Random(1));
        server = new Server(
                store,
                registry.newCommandTable(),
                new Saver(store, null, Map::of),
                new Configuration(),
                "test",
                (save, force) -> new CompletableFuture<>());
        interpreter = new Interpreter(server);
        maintenance = new Maintenance(store, 0, 1, () -> {});
    }

    void finishBackgroundWork() {
        while (maintenance.work(Long.MAX_VALUE)) {
            // Each round does all that it can.
        }
    }

    @Override
    public void close() {
        interpreter.close();
        store.close();
    }

    /** A client, which gets its replies as they would be on the wire. */
    final class Caller implements ClientConnection, AutoCloseable {
        final Session session = server.sessions.open(this, Integer.MAX_VALUE);
        boolean isCutOff;
        private final StringBuilder replies = new StringBuilder();
        private final Buffer input = new Buffer(1 << 16);
        private int from;
        private int to;

        String run(String line) {
            return call(List.of(line.split(" ", -1)));
        }

        String call(List<String> words) {
            submit(words);
            return finish();
        }

        /** Queues a request, and runs nothing yet. */
        void submit(List<String> words) {
            byte[] request = Client.encode(words.toArray()).getBytes(ISO_8859_1);
            input.content().put(0, request);
            from = 0;
            to = request.length;
        }

        /** Gives the request one turn, and answers whether it needs another. */
        boolean takeTurn() {
            from = interpreter.run(session, input, from, to);
            return session.state == Session.State.YIELDED || session.state == Session.State.PARKED;
        }

        /** Runs the request to its end, and returns all that has been received since the last call. A wait for keys times out at once. */
        String finish() {
            while (takeTurn()) {
                if (session.job instanceof Waiter waiter) {
                    server.blocked.dismiss(waiter, Waiter.Dismissal.TIMEOUT);
                } else if (session.state == Session.State.PARKED) {
                    finishBackgroundWork();
                }
            }
            String received = replies.toString();
            replies.setLength(0);
            return received;
        }

        @Override
        public void send(ByteBuffer bytes, int length) {
            replies.append(ISO_8859_1.decode(bytes.slice(0, length)));
        }

        @Override
        public void holdUntil(CompletionStage<?> stage) {
            throw new UnsupportedOperationException("only a cluster holds replies");
        }

        @Override
        public void resume() {}

        @Override
        public Future<?> schedule(long delayMillis, Runnable task) {
            return new CompletableFuture<>();
        }

        @Override
        public void disconnect() {
            isCutOff = true;
        }

        @Override
        public boolean isCutOff() {
            return isCutOff;
        }

        @Override
        public boolean usesTls() {
            return false;
        }

        @Override
        public void countGrowth(int bytes) {}

        @Override
        public boolean admitsMessages(long bytes) {
            return true;
        }

        @Override
        public Status status() {
            return new Status("local:0", "local:0", false, -1, 0, 0);
        }

        @Override
        public void close() {
            server.close(session);
            input.close();
        }
    }
}
