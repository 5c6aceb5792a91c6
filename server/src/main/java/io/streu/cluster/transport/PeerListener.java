package io.streu.cluster.transport;

import io.streu.persistence.effect.EffectBatch;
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
import java.util.function.Predicate;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Owns the cluster port, and the connections that this node dials. Every message gets an answer, so that a connection
 * that has gone silent is noticed and dialled anew. Thread-safe.
 */
final class PeerListener implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(PeerListener.class);
    private static final int MAX_CONNECTIONS = 8192;
    private static final long HANDSHAKE_NANOS = TimeUnit.SECONDS.toNanos(5);
    private static final long WARNING_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(30);

    /** Answers a message, on the thread of its connection. */
    interface Handler {
        PeerMessage answer(PeerMessage message) throws IOException;
    }

    final Threads threads = new Threads();
    final AddressBook contacts;

    private final ClusterSettings settings;
    private final Handshake handshake;
    private final List<ServerSocket> listeners;
    private final Set<PeerConnection> connections = ConcurrentHashMap.newKeySet();
    private final Map<String, Queue<PeerConnection>> idle = new ConcurrentHashMap<>();
    private volatile long warnedAtNanos = System.nanoTime() - WARNING_PERIOD_NANOS;
    private volatile @Nullable Handler handler;
    private volatile boolean closed;

    /** It greets callers from now on, so that nodes can find each other before any has a cluster. */
    PeerListener(ClusterSettings settings, Handshake handshake, AddressBook contacts, List<ServerSocket> listeners) {
        this.settings = settings;
        this.handshake = handshake;
        this.contacts = contacts;
        this.listeners = listeners;
        threads.repeat("streu-lines", () -> connections.removeIf(PeerConnection::closeIfOverdue));
        listeners.forEach(listener -> threads.start("streu-peers", () -> accept(listener)));
    }

    void answer(Handler next) {
        handler = next;
    }

    /** Greets whichever node is at an address. Two members also exchange their contacts, since all may have moved. */
    Handshake.Greeting meet(Endpoint endpoint) throws IOException {
        try (PeerConnection connection = newConnection(new Socket())) {
            connection.dial(endpoint, settings.tls());
            Handshake.Greeting greeting = learn(handshake.asCaller(connection));
            if (handshake.hasCluster() && !greeting.cluster().isEmpty()) {
                exchangeContacts(connection);
            }
            return greeting;
        }
    }

    /** Sends messages to a node, and returns their answers. */
    List<PeerMessage> exchange(String node, List<PeerMessage> messages) throws IOException {
        Queue<PeerConnection> spare = idle.computeIfAbsent(node, absent -> new ConcurrentLinkedQueue<>());
        PeerConnection used = spare.poll();
        PeerConnection connection = used == null ? dial(node) : used;
        try {
            connection.allow(settings.timing()
                    .patienceNanos(
                            messages.stream().mapToLong(PeerMessage::bytes).sum()));
            for (PeerMessage message : messages) {
                message.writeTo(connection.output());
            }
            connection.output().flush();
            List<PeerMessage> answers = new ArrayList<>();
            while (answers.size() < messages.size()) {
                answers.add(connection.receive(EffectBatch.MAX_BYTES));
            }
            connection.rest();
            spare.add(connection);
            return answers;
        } catch (IOException e) {
            for (PeerConnection broken = connection; broken != null; broken = spare.poll()) {
                broken.close(); // the others have most likely broken with it
            }
            throw e;
        }
    }

    /** Drops the contacts and the idle connections of nodes that are no longer wanted. */
    void retain(Predicate<String> isWanted) {
        contacts.retain(isWanted);
        idle.keySet().stream()
                .filter(isWanted.negate())
                .flatMap(node -> Stream.ofNullable(idle.remove(node)))
                .forEach(spare -> spare.forEach(PeerConnection::close));
    }

    /** Wraps a socket in a connection, with a deadline for opening it. */
    PeerConnection newConnection(Socket socket) throws IOException {
        PeerConnection connection = new PeerConnection(socket);
        connection.allow(Math.min(HANDSHAKE_NANOS, 2 * settings.timing().patienceNanos(0)));
        connections.add(connection);
        if (closed || connections.size() > MAX_CONNECTIONS) {
            connection.close();
            throw new IOException(closed ? "the node is stopping" : "there are too many connections");
        }
        return connection;
    }

    @Override
    public void close() throws IOException {
        closed = true;
        for (ServerSocket listener : listeners) {
            listener.close();
        }
        connections.forEach(PeerConnection::close);
        threads.close();
    }

    private PeerConnection dial(String node) throws IOException {
        PeerAddress contact = contacts.of(node);
        if (contact == null) {
            throw new IOException("the address of " + node + " is not known");
        }
        PeerConnection connection = newConnection(new Socket());
        try {
            connection.allow(settings.timing().patienceNanos(0) / 2);
            connection.dial(Endpoint.parse(contact.address()), settings.tls());
            connection.allow(HANDSHAKE_NANOS);
            if (!learn(handshake.asCaller(connection)).node().equals(node)) {
                throw new IOException("another node is at " + contact.address());
            }
            return connection;
        } catch (IOException e) {
            connection.close();
            warnIfRefused(contact.address(), e);
            throw e;
        }
    }

    private void exchangeContacts(PeerConnection connection) {
        try {
            connection.send(contacts.toMessage());
            contacts.learn(connection.receive(EffectBatch.MAX_BYTES));
        } catch (IOException e) {
            // A node of the first revision hangs up, and its greeting still counts.
        }
    }

    private void accept(ServerSocket listener) {
        while (!closed) {
            try {
                Socket socket = listener.accept();
                PeerConnection connection = newConnection(socket);
                threads.start(
                        "streu-peer",
                        () -> serve(connection, socket.getInetAddress().getHostAddress()));
            } catch (IOException e) {
                Threads.pause(); // the usual cause is a lack of file descriptors
            }
        }
    }

    private void serve(PeerConnection connection, String remote) {
        try (connection) {
            connection.open(settings.tls(), false);
            boolean isMember = !learn(handshake.asCallee(connection)).cluster().isEmpty();
            connection.rest();
            while (isMember && handshake.hasCluster()) {
                connection.send(answer(connection.receive(EffectBatch.MAX_BYTES)));
            }
        } catch (IOException e) {
            warnIfRefused(remote, e);
        }
    }

    private PeerMessage answer(PeerMessage message) throws IOException {
        if (message.kind() == AddressBook.KIND) {
            contacts.learn(message);
            return contacts.toMessage();
        }
        Handler current = handler;
        if (current == null) {
            throw new IOException("this node is still starting");
        }
        return current.answer(message);
    }

    private Handshake.Greeting learn(Handshake.Greeting greeting) {
        if (!greeting.cluster().isEmpty()) {
            contacts.learn(greeting.node(), greeting.contact());
        }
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
