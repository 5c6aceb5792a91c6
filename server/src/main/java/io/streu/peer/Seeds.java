package io.streu.peer;

import java.io.EOFException;
import java.io.IOException;
import java.net.Socket;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds a cluster through the client port of one of its members. */
final class Seeds {
    private static final Logger LOG = LoggerFactory.getLogger(Seeds.class);
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final int TRIES_PER_WARNING = 100;
    private static final int MAX_REPLY_BYTES = 1024;

    private final ClusterSettings settings;
    private final Switchboard switchboard;
    private String lastFailure = "";

    Seeds(ClusterSettings settings, Switchboard switchboard) {
        this.settings = settings;
        this.switchboard = switchboard;
    }

    /** Waits for one, since nodes may be started in any order. */
    Handshake.Greeting await() throws IOException {
        Instant deadline = Instant.now().plus(PATIENCE);
        for (int tries = 1;
                Instant.now().isBefore(deadline) && !Thread.currentThread().isInterrupted();
                tries++) {
            Handshake.Greeting greeting = tryEach();
            if (greeting != null) {
                return greeting;
            }
            if (tries % TRIES_PER_WARNING == TRIES_PER_WARNING / 10) {
                LOG.warn("Waiting to join {}.", lastFailure);
            }
            Threads.pause();
        }
        throw new IOException("cannot join " + lastFailure);
    }

    /** Returns null if none answers. It throws if one refuses, which trying again would not cure. */
    Handshake.@Nullable Greeting tryEach() throws IOException {
        for (Endpoint seed : settings.seeds()) {
            try {
                Handshake.Greeting greeting = switchboard.meet(clusterPortOf(seed));
                if (!greeting.cluster().isEmpty()) {
                    return greeting;
                }
            } catch (Handshake.RefusedException | SSLHandshakeException e) {
                throw new IOException("cannot join " + seed + ": " + e.getMessage(), e);
            } catch (IOException e) {
                lastFailure = seed + ": "
                        + (e instanceof UnknownHostException
                                ? "no host has that name"
                                : e instanceof EOFException
                                        ? "it hangs up; do both nodes have the same tls-cluster?"
                                        : e.getMessage());
            }
        }
        return null;
    }

    private Endpoint clusterPortOf(Endpoint seed) throws IOException {
        String reply = ask(seed, null);
        reply = settings.tls() != null && !reply.matches("[+-].*") ? ask(seed, settings.tls()) : reply;
        if (reply.startsWith("-ERR") || reply.startsWith("-DENIED") || reply.startsWith("-NOAUTH")) {
            throw new Handshake.RefusedException("it answers: " + reply.substring(1));
        }
        if (!reply.startsWith("+")) {
            throw new IOException("it is not ready, or this is not its plain client port");
        }
        return Endpoint.parse(reply.substring(1));
    }

    private String ask(Endpoint seed, @Nullable PeerTls tls) throws IOException {
        StringBuilder reply = new StringBuilder();
        try (Line line = switchboard.newLine(new Socket())) {
            line.dial(seed, tls);
            line.output().writeBytes("CLUSTER PEER\r\n");
            line.output().flush();
            for (int next;
                    reply.length() < MAX_REPLY_BYTES && (next = line.input().read()) >= ' '; ) {
                reply.append((char) next);
            }
        }
        return reply.toString();
    }
}
