package io.streu.benchmarks;

import io.streu.command.Interpreter;
import io.streu.command.Server;
import io.streu.memory.Buffer;
import io.streu.session.ClientConnection;
import io.streu.session.Session;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;

/** An event loop without its sockets: one session whose requests come from memory, and whose replies are only counted. */
final class Engine implements ClientConnection, AutoCloseable {

    private final Interpreter interpreter;
    private final Session session;
    private long replyBytes;

    Engine(Server server) {
        interpreter = new Interpreter(server);
        session = Objects.requireNonNull(server.sessions().open(this, Integer.MAX_VALUE));
    }

    /** Runs the requests that fill a buffer, and returns the length of their replies. */
    long run(Buffer requests) {
        replyBytes = 0;
        interpreter.run(session, requests, 0, requests.capacity());
        return replyBytes;
    }

    @Override
    public void close() {
        interpreter.close();
    }

    @Override
    public void send(ByteBuffer bytes, int length) {
        replyBytes += length;
    }

    @Override
    public void holdUntil(CompletionStage<?> stage) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void resume() {
        throw new UnsupportedOperationException();
    }

    @Override
    public Future<?> schedule(long delayMillis, Runnable task) {
        throw new UnsupportedOperationException("no benchmark here blocks");
    }

    @Override
    public void disconnect() {
        throw new UnsupportedOperationException();
    }

    @Override
    public void countGrowth(int bytes) {}

    @Override
    public boolean usesTls() {
        return false;
    }

    @Override
    public boolean isCutOff() {
        return false;
    }

    @Override
    public boolean admitsMessages(long bytes) {
        throw new UnsupportedOperationException();
    }

    @Override
    public Status status() {
        throw new UnsupportedOperationException();
    }
}
