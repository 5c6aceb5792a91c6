package io.streu.cluster.transport;

import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * A connection between two nodes, for one thread at a time. If that thread waits past its deadline, another thread
 * closes the connection.
 */
final class PeerConnection implements AutoCloseable {
    private static final int BUFFER_BYTES = 16 << 10;

    private final Socket plain;
    private Socket socket;
    private @Nullable PeerTls tls;
    private @Nullable DataInputStream input;
    private @Nullable DataOutputStream output;
    private volatile boolean hasDeadline;
    private volatile long deadlineNanos;

    PeerConnection(Socket plain) {
        this.plain = plain;
        this.socket = plain;
    }

    void dial(Endpoint endpoint, @Nullable PeerTls tls) throws IOException {
        plain.connect(new InetSocketAddress(endpoint.host(), endpoint.port()));
        open(tls, true);
    }

    void open(@Nullable PeerTls tls, boolean hasDialled) throws IOException {
        plain.setTcpNoDelay(true);
        plain.setKeepAlive(true);
        this.tls = tls;
        socket = tls == null ? plain : tls.secure(plain, hasDialled);
        input = new DataInputStream(new BufferedInputStream(socket.getInputStream(), BUFFER_BYTES));
        output = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream(), BUFFER_BYTES));
    }

    /** Under TLS, refuses a node whose certificate has none of the admitted names. */
    void requireAdmittedName() throws IOException {
        if (tls != null && socket instanceof SSLSocket secure) {
            tls.requireName(secure);
        }
    }

    DataInputStream input() {
        return requireNonNull(input);
    }

    DataOutputStream output() {
        return requireNonNull(output);
    }

    void send(PeerMessage message) throws IOException {
        message.writeTo(output());
        output().flush();
    }

    PeerMessage receive(int maxBytes) throws IOException {
        return PeerMessage.readFrom(input(), maxBytes);
    }

    void allow(long nanos) {
        deadlineNanos = System.nanoTime() + nanos;
        hasDeadline = true;
    }

    void rest() {
        hasDeadline = false;
    }

    /** Closes the connection if its deadline has passed, and answers whether it is closed, now or from earlier. */
    boolean closeIfOverdue() {
        if (hasDeadline && System.nanoTime() - deadlineNanos > 0) {
            close();
        }
        return plain.isClosed();
    }

    @Override
    public void close() {
        try {
            plain.close();
        } catch (IOException e) {
            // Nothing more can be done with it.
        }
    }
}
