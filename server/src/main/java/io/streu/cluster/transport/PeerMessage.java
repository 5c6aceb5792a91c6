package io.streu.cluster.transport;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.List;

/**
 * One message on a {@link PeerConnection}.
 *
 * <pre>
 * | kind 1 | length 4 | head | length 4 | body |
 * </pre>
 */
@SuppressWarnings("ArrayRecordComponent") // nobody changes or compares it
record PeerMessage(int kind, byte[] head, byte[] body) {
    static final byte[] EMPTY = {};

    static PeerMessage of(int kind, byte[] head) {
        return new PeerMessage(kind, head, EMPTY);
    }

    long bytes() {
        return (long) head.length + body.length;
    }

    void writeTo(DataOutputStream output) throws IOException {
        output.write(kind);
        for (byte[] part : List.of(head, body)) {
            output.writeInt(part.length);
            output.write(part);
        }
    }

    /** A stated length takes memory only as its bytes arrive. */
    static PeerMessage readFrom(DataInputStream input, int maxBytes) throws IOException {
        return new PeerMessage(input.readUnsignedByte(), part(input, maxBytes), part(input, maxBytes));
    }

    private static byte[] part(DataInputStream input, int maxBytes) throws IOException {
        int length = input.readInt();
        if (length < 0 || length > maxBytes) {
            throw new IOException("what it sends is not from a Streu node's cluster port");
        }
        byte[] bytes = input.readNBytes(length);
        if (bytes.length < length) {
            throw new EOFException("it has closed the connection");
        }
        return bytes;
    }
}
