package io.streu.cluster.map;

/**
 * Where a node is reached.
 *
 * @param ip the address that clients are given
 * @param hostname the node's host name, which may be empty
 * @param byName whether clients are sent to the host name, and not the ip
 * @param port the port for a client whose own kind of port, plain or TLS, the node lacks
 * @param peer the host and port that other nodes dial
 * @param plainPort the port without TLS, or 0 if the node has none or is of a release that does not tell
 * @param tlsPort the port with TLS, or 0 in the same cases
 * @param hidesHost whether clients are to keep the host that they connected to
 */
public record Address(
        String ip,
        String hostname,
        boolean byName,
        int port,
        String peer,
        int plainPort,
        int tlsPort,
        boolean hidesHost) {
    public String host() {
        return byName ? hostname : ip;
    }

    /** The host in a redirect, which is empty if it is hidden. */
    public String endpoint() {
        return hidesHost ? "" : host();
    }

    /** A client is sent to the same kind of port, plain or TLS, that it connected to. */
    public int portFor(boolean usesTls) {
        int own = usesTls ? tlsPort : plainPort;
        return own != 0 ? own : port;
    }

    public String redirectFor(boolean usesTls) {
        return endpoint() + ":" + portFor(usesTls);
    }

    @Override
    public String toString() {
        return host() + ":" + port;
    }
}
