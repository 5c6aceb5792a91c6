package io.streu.peer;

import io.streu.cluster.Timing;
import io.streu.placement.Placement;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a node takes part in a cluster.
 *
 * @param port for other nodes; 0 picks one
 * @param peerAddress what they dial; its host or port may be empty or 0, to be found out
 * @param seeds client ports of members, or none for a node that founds a cluster
 * @param tls for mutual TLS, or null
 */
public record ClusterSettings(
        Path folder,
        List<InetAddress> bind,
        int port,
        Endpoint peerAddress,
        List<Endpoint> seeds,
        String secret,
        @Nullable PeerTls tls,
        Timing timing,
        @Nullable Double weight,
        String replaces,
        @Nullable Placement placement) {
    /** Without the secret. */
    @Override
    public String toString() {
        return "a cluster node in " + folder;
    }
}
