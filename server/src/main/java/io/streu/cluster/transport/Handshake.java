package io.streu.cluster.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * Authenticates a new {@link PeerConnection}. Each side sends a greeting with a fresh random number, and then an HMAC
 * of both greetings under the secret. So the secret is never sent, and a recorded handshake is of no use. The side that
 * dialled proves itself first.
 */
final class Handshake {
    private static final int MAX_BYTES = 4 << 10;
    static final int GREETING = 0x53;
    static final int PROOF = 0x54;
    private static final int REFUSAL = 0x55;

    /**
     * What a node says about itself when a connection opens.
     *
     * @param cluster the cluster's id, which is empty for a node that has none yet
     * @param pledge null unless the node has no cluster and would found one with others
     */
    record Greeting(
            int format,
            String cluster,
            String node,
            PeerAddress contact,
            String nonce,
            @Nullable String pledge) {}

    /** What the greetings of all releases have in common. */
    private record Version(int format) {}

    /** One side has refused the other. */
    static final class RefusedException extends IOException {
        RefusedException(String reason) {
            super(reason);
        }
    }

    private final SecureRandom random = new SecureRandom();
    private final SecretKeySpec key;
    private final String node;
    private final PeerAddress contact;
    private volatile String cluster;
    private volatile @Nullable String pledge;

    Handshake(String secret, String cluster, String node, PeerAddress contact) {
        this.key = new SecretKeySpec(("streu " + secret).getBytes(UTF_8), "HmacSHA256");
        this.cluster = cluster;
        this.node = node;
        this.contact = contact;
    }

    void join(String id) {
        cluster = id;
    }

    boolean hasCluster() {
        return !cluster.isEmpty();
    }

    void pledge(String founder) {
        pledge = founder;
    }

    Greeting asCaller(PeerConnection connection) throws IOException {
        connection.requireAdmittedName();
        byte[] ours = greeting();
        connection.send(PeerMessage.of(GREETING, ours));
        byte[] theirs = expect(connection, GREETING);
        connection.send(PeerMessage.of(PROOF, proof("caller", ours, theirs)));
        require(
                MessageDigest.isEqual(expect(connection, PROOF), proof("callee", ours, theirs)),
                "it does not know the cluster-secret");
        return accept(theirs);
    }

    Greeting asCallee(PeerConnection connection) throws IOException {
        byte[] theirs = expect(connection, GREETING);
        byte[] ours = greeting();
        connection.send(PeerMessage.of(GREETING, ours));
        byte[] theirProof = expect(connection, PROOF);
        try {
            connection.requireAdmittedName();
            require(
                    MessageDigest.isEqual(theirProof, proof("caller", theirs, ours)),
                    "the cluster-secret of the two nodes differs");
            Greeting greeting = accept(theirs);
            connection.send(PeerMessage.of(PROOF, proof("callee", theirs, ours)));
            return greeting;
        } catch (RefusedException e) {
            connection.send(
                    PeerMessage.of(REFUSAL, String.valueOf(e.getMessage()).getBytes(UTF_8)));
            throw e;
        }
    }

    /** Reads the greeting of a node that has proved itself. */
    private Greeting accept(byte[] bytes) throws IOException {
        int format = Json.read(bytes, Version.class).format();
        require(format == Json.FORMAT, "one node speaks format " + Json.FORMAT + " and the other " + format);
        Greeting greeting = Json.read(bytes, Greeting.class);
        require(
                greeting.cluster().isEmpty()
                        || cluster.isEmpty()
                        || greeting.cluster().equals(cluster),
                "the folders of the two nodes belong to different clusters");
        try {
            var unused = Endpoint.parse(greeting.contact().address());
        } catch (IllegalArgumentException e) {
            throw new RefusedException("one node's peer-address cannot be dialled: " + e.getMessage());
        }
        return greeting;
    }

    private static void require(boolean condition, String reason) throws RefusedException {
        if (!condition) {
            throw new RefusedException(reason);
        }
    }

    private byte[] greeting() {
        return Json.write(new Greeting(
                Json.FORMAT,
                cluster,
                node,
                contact,
                Long.toHexString(random.nextLong()) + Long.toHexString(random.nextLong()),
                pledge));
    }

    byte[] proof(String role, byte[] callers, byte[] callees) {
        try {
            Mac mac = Mac.getInstance(key.getAlgorithm());
            mac.init(key);
            mac.update((role + callers.length).getBytes(UTF_8));
            mac.update(callers);
            return mac.doFinal(callees);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every Java has HMAC-SHA256", e);
        }
    }

    private static byte[] expect(PeerConnection connection, int kind) throws IOException {
        PeerMessage message = connection.receive(MAX_BYTES);
        if (message.kind() == REFUSAL) {
            throw new RefusedException(new String(message.head(), UTF_8).replaceAll("\\p{C}", "?"));
        }
        if (message.kind() != kind) {
            throw new IOException("what it sends is not from a Streu node's cluster port");
        }
        return message.head();
    }
}
