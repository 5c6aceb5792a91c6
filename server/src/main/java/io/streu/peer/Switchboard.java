package io.streu.peer;

import io.streu.snapshot.ChangeWriter;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLHandshakeException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The cluster port, and the lines that this node dials. Every parcel gets an answer, so that a link that has gone silent is noticed and
 * dialled anew. Thread-safe.
 */
final class Switchboard implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Switchboard.class);
    private static final int MAX_LINES = 8192;
    private static final long HANDSHAKE_NANOS = TimeUnit.SECONDS.toNanos(5);
    private static final long WARNING_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(30);

    /** Runs on the line's thread. */
    interface Handler {
        Parcel answer(Parcel parcel) throws IOException;
    }

    final Threads threads = new Threads();
    final Map<String, Contact> contacts = new ConcurrentHashMap<>();

    private final ClusterSettings settings;
    private final Handshake handshake;
    private final List<ServerSocket> listeners;
    private final Set<Line> lines = ConcurrentHashMap.newKeySet();
    private final Map<String, Queue<Line>> idle = new ConcurrentHashMap<>();
    private volatile long warnedAtNanos = System.nanoTime() - WARNING_PERIOD_NANOS;
    private volatile boolean closed;

    Switchboard(ClusterSettings settings, Handshake handshake, List<ServerSocket> listeners) {
        this.settings = settings;
        this.handshake = handshake;
        this.listeners = listeners;
        threads.repeat("streu-lines", () -> lines.removeIf(Line::closeIfOverdue));
    }

    void answer(Handler handler) {
        listeners.forEach(listener -> threads.start("streu-peers", () -> accept(listener, handler)));
    }

    /** Makes the acquaintance of whichever node is at an address. */
    Handshake.Greeting meet(Endpoint endpoint) throws IOException {
        try (Line line = newLine(new Socket())) {
            line.dial(endpoint, settings.tls());
            return learn(handshake.asCaller(line));
        }
    }

    /** Sends parcels, and returns their answers. */
    List<Parcel> exchange(String node, List<Parcel> parcels) throws IOException {
        Queue<Line> spare = idle.computeIfAbsent(node, absent -> new ConcurrentLinkedQueue<>());
        Line used = spare.poll();
        Line line = used == null ? dial(node) : used;
        try {
            line.allow(settings.timing()
                    .patienceNanos(parcels.stream().mapToLong(Parcel::bytes).sum()));
            for (Parcel parcel : parcels) {
                parcel.writeTo(line.output());
            }
            line.output().flush();
            List<Parcel> answers = new ArrayList<>();
            while (answers.size() < parcels.size()) {
                answers.add(line.receive(ChangeWriter.MAX_BYTES));
            }
            line.rest();
            spare.add(line);
            return answers;
        } catch (IOException e) {
            for (Line broken = line; broken != null; broken = spare.poll()) {
                broken.close(); // the others have most likely broken with it
            }
            throw e;
        }
    }

    /** With a deadline for opening it. */
    Line newLine(Socket socket) throws IOException {
        Line line = new Line(socket);
        line.allow(Math.min(HANDSHAKE_NANOS, 2 * settings.timing().patienceNanos(0)));
        lines.add(line);
        if (closed || lines.size() > MAX_LINES) {
            line.close();
            throw new IOException(closed ? "the node is stopping" : "there are too many connections");
        }
        return line;
    }

    @Override
    public void close() throws IOException {
        closed = true;
        for (ServerSocket listener : listeners) {
            listener.close();
        }
        lines.forEach(Line::close);
        threads.close();
    }

    private Line dial(String node) throws IOException {
        Contact contact = contacts.get(node);
        if (contact == null) {
            throw new IOException("the address of " + node + " is not known");
        }
        Line line = newLine(new Socket());
        try {
            line.allow(settings.timing().patienceNanos(0) / 2);
            line.dial(Endpoint.parse(contact.address()), settings.tls());
            line.allow(HANDSHAKE_NANOS);
            if (!learn(handshake.asCaller(line)).node().equals(node)) {
                throw new IOException("another node is at " + contact.address());
            }
            return line;
        } catch (IOException e) {
            line.close();
            warnIfRefused(contact.address(), e);
            throw e;
        }
    }

    private void accept(ServerSocket listener, Handler handler) {
        while (!closed) {
            try {
                Socket socket = listener.accept();
                Line line = newLine(socket);
                threads.start(
                        "streu-peer", () -> serve(line, socket.getInetAddress().getHostAddress(), handler));
            } catch (IOException e) {
                Threads.pause(); // the usual cause is a lack of file descriptors
            }
        }
    }

    private void serve(Line line, String remote, Handler handler) {
        try (line) {
            line.open(settings.tls(), false);
            boolean isMember = !learn(handshake.asCallee(line)).cluster().isEmpty();
            line.rest();
            while (isMember) {
                line.send(handler.answer(line.receive(ChangeWriter.MAX_BYTES)));
            }
        } catch (IOException e) {
            warnIfRefused(remote, e);
        }
    }

    private Handshake.Greeting learn(Handshake.Greeting greeting) {
        contacts.merge(greeting.node(), greeting.contact(), Contact::orNewer);
        return greeting;
    }

    private void warnIfRefused(String remote, IOException failure) {
        boolean isRefusal = failure instanceof Handshake.RefusedException || failure instanceof SSLHandshakeException;
        if (isRefusal && System.nanoTime() - warnedAtNanos > WARNING_PERIOD_NANOS) {
            warnedAtNanos = System.nanoTime();
            LOG.warn("No cluster connection with {}: {}.", remote, failure.getMessage());
        }
    }
}
