package io.streu.session;

import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;

/**
 * The connection behind a session. Only {@link #send}, {@link #holdUntil}, {@link #serveOthers}, {@link #sendRoundSoFar} and {@link #countGrowth} are confined to its
 * event loop.
 */
public interface ClientConnection extends ReplySink {

    /** Keeps back, in order, whatever is sent from now on until the stage completes. If it fails, disconnects. */
    void holdUntil(CompletionStage<?> stage);

    /** Asks for the session to be given another turn on its event loop. */
    void resume();

    /** Serves the event loop's other clients for a moment, in the middle of this one's request. The store must be stalled. */
    default void serveOthers() {}

    /** Sends the replies that the event loop has ready, for a request that is going to take long. */
    default void sendRoundSoFar() {}

    /** Runs a task on the connection's event loop after a delay, unless it is cancelled. */
    Future<?> schedule(long delayMillis, Runnable task);

    /** Takes no more replies from now on, and closes soon. */
    void disconnect();

    boolean isCutOff();

    boolean usesTls();

    /** Reports memory that the session has taken, so that the total of all clients is counted again soon enough. */
    void countGrowth(int bytes);

    /** Whether so many bytes of messages may wait for this subscriber. If not, it is cut off. */
    boolean admitsMessages(long bytes);

    Status status();

    /**
     * What CLIENT LIST says about a connection.
     *
     * @param fileDescriptor -1 if the transport does not tell
     * @param backlogBytes the bytes of requests that have been received and not yet run
     * @param unreadBytes the bytes of replies that the client has not taken yet
     */
    record Status(
            String address,
            String localAddress,
            boolean isUnixSocket,
            int fileDescriptor,
            long backlogBytes,
            long unreadBytes) {
        long bufferedBytes() {
            return backlogBytes + unreadBytes;
        }
    }
}
