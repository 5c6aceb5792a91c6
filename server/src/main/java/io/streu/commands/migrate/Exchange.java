package io.streu.commands.migrate;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Sends one round's shipments to the target and notes its answers, on a virtual thread that never touches the store. */
final class Exchange {
    private static final String CANNOT_CONNECT = "IOERR error or timeout connecting to the client";
    private static final String CANNOT_WRITE = "IOERR error or timeout writing to target instance";
    private static final String CANNOT_READ = "IOERR error or timeout reading to target instance";

    /** The replies are read after so many requests, since a target may stop reading while its replies pile up. */
    private static final int REQUESTS_PER_PIPELINE = 128;

    /** Completes when the thread has let go of the shipments. */
    final CompletableFuture<Void> done = new CompletableFuture<>();

    private final MigrateOptions options;
    private final List<Shipment> shipments;
    private final Thread thread = Thread.ofVirtual().name("streu-migrate").unstarted(this::run);

    /** Each step first notes the error that the client gets if the exchange ends there. */
    private @Nullable String failure = CANNOT_CONNECT;

    Exchange(MigrateOptions options, List<Shipment> shipments) {
        this.options = options;
        this.shipments = shipments;
    }

    /** The error for the client if an answer is one, and otherwise null. */
    static @Nullable String errorIn(String answer) {
        return answer.startsWith("-") ? "ERR Target instance replied with error: " + answer.substring(1) : null;
    }

    void start() {
        thread.start();
    }

    void cancel() {
        thread.interrupt();
    }

    /** Once it is done, the error that left shipments without an answer, or null if all have one. */
    @Nullable
    String failure() {
        return failure;
    }

    private void run() {
        try (TargetConnection target = new TargetConnection(options.timeoutMillis())) {
            failure = converse(target);
        } catch (IOException e) {
            // The step that failed has noted its error.
        } finally {
            done.complete(null);
        }
    }

    private @Nullable String converse(TargetConnection target) throws IOException {
        if (!target.connect(options.host(), options.port())) {
            return CANNOT_WRITE; // Redis notices a refusal only when it writes.
        }
        // No key is sent before these two have succeeded, or it could land in the wrong database.
        String error = options.credentials().isEmpty() ? null : prepare(target, "AUTH", options.credentials());
        if (error == null) {
            error = prepare(target, "SELECT", List.of(Long.toString(options.database())));
        }
        for (int from = 0; error == null && from < shipments.size(); from += REQUESTS_PER_PIPELINE) {
            send(target, shipments.subList(from, Math.min(shipments.size(), from + REQUESTS_PER_PIPELINE)));
        }
        return error;
    }

    private @Nullable String prepare(TargetConnection target, String command, List<String> arguments)
            throws IOException {
        failure = CANNOT_WRITE;
        target.beginRequest(1 + arguments.size());
        target.argument(command);
        for (String argument : arguments) {
            target.argument(argument);
        }
        target.flush();
        return errorIn(readAnswer(target, "+OK"));
    }

    private void send(TargetConnection target, List<Shipment> pipeline) throws IOException {
        failure = CANNOT_WRITE;
        for (Shipment shipment : pipeline) {
            shipment.writeTo(target, options.replaces());
        }
        target.flush();
        for (Shipment shipment : pipeline) {
            shipment.answer = readAnswer(target, shipment.isDeletion() ? ":" : "+OK");
        }
    }

    /** Anything but an error or the expected start is refused, so that no key is deleted on the word of another service. */
    private String readAnswer(TargetConnection target, String expected) throws IOException {
        failure = CANNOT_READ;
        String answer = target.readLine();
        if (!answer.startsWith(expected) && !answer.startsWith("-")) {
            throw new IOException("the target does not answer as a Redis server does");
        }
        return answer;
    }
}
