package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;

/** The bytes are the greeting of a node that knows the secret. It is refused, or else that node can be dialled. */
public final class GreetingFuzzer {
    private static final PeerAddress CONTACT = new PeerAddress("127.0.0.1:1", 1);
    private static final Handshake HANDSHAKE = new Handshake("secret", "cluster", "node", CONTACT);
    private static final Handshake STRANGER = new Handshake("guess", "cluster", "node", CONTACT);

    private GreetingFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) {
        for (boolean dials : new boolean[] {false, true}) {
            assertThatIOException().isThrownBy(() -> shake(new OtherNode(STRANGER, bytes, dials)));
            try {
                Handshake.Greeting greeting = shake(new OtherNode(HANDSHAKE, bytes, dials));
                assertThat(greeting.format()).isEqualTo(Json.FORMAT);
                assertThat(greeting.cluster()).isIn("", "cluster");
                assertThat(greeting.node()).isNotNull();
                assertThat(Endpoint.parse(greeting.contact().address())).isNotNull();
            } catch (IOException e) {
                // The line is closed, and nothing else happens.
            }
        }
    }

    private static Handshake.Greeting shake(OtherNode other) throws IOException {
        try (PeerConnection connection = new PeerConnection(other)) {
            connection.open(null, !other.dials);
            return other.dials ? HANDSHAKE.asCallee(connection) : HANDSHAKE.asCaller(connection);
        }
    }

    /** Connected to nothing. It answers the first read with its greeting, and the second with its proof. */
    private static final class OtherNode extends Socket {
        private final Handshake prover;
        private final byte[] greeting;
        private final boolean dials;
        private final ByteArrayOutputStream received = new ByteArrayOutputStream();
        private InputStream unread;

        OtherNode(Handshake prover, byte[] greeting, boolean dials) throws IOException {
            this.prover = prover;
            this.greeting = greeting;
            this.dials = dials;
            this.unread = wire(Handshake.GREETING, greeting);
        }

        @Override
        public InputStream getInputStream() {
            return new InputStream() {
                @Override
                public int read() {
                    throw new UnsupportedOperationException("a line reads through a buffer");
                }

                @Override
                public int read(byte[] target, int offset, int length) throws IOException {
                    unread = unread.available() > 0 ? unread : wire(Handshake.PROOF, proof());
                    return unread.read(target, offset, length);
                }
            };
        }

        @Override
        public OutputStream getOutputStream() {
            return received;
        }

        @Override
        public void setTcpNoDelay(boolean on) {}

        @Override
        public void setKeepAlive(boolean on) {}

        private byte[] proof() throws IOException {
            DataInputStream input = new DataInputStream(new ByteArrayInputStream(received.toByteArray()));
            byte[] theirs = PeerMessage.readFrom(input, received.size()).head();
            return dials ? prover.proof("caller", greeting, theirs) : prover.proof("callee", theirs, greeting);
        }

        private static InputStream wire(int kind, byte[] head) throws IOException {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            PeerMessage.of(kind, head).writeTo(new DataOutputStream(bytes));
            return new ByteArrayInputStream(bytes.toByteArray());
        }
    }
}
