package io.streu.cluster.transport;

import io.netty.util.NetUtil;
import io.streu.cluster.map.Timing;
import io.streu.placement.Placement;
import java.net.InetAddress;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * How a node takes part in a cluster.
 *
 * @param port the port for other nodes; 0 picks one
 * @param peerAddress what other nodes dial; its host or port may be empty or 0, to be found out
 * @param seeds client ports of members, or none for a node that founds a cluster
 * @param expected how many new nodes among the seeds may found a cluster, or 0 if this node only joins
 * @param currentTls gives null without TLS; a certificate may be renewed at any time
 */
public record ClusterSettings(
        List<InetAddress> bind,
        int port,
        Endpoint peerAddress,
        List<Endpoint> seeds,
        int expected,
        String secret,
        Supplier<@Nullable PeerTls> currentTls,
        Timing timing,
        @Nullable Double weight,
        String replaces,
        @Nullable Placement placement) {
    @Nullable
    PeerTls tls() {
        return currentTls.get();
    }

    /**
     * Whether the peer address is a host name that only this node can have. An orchestrator gives a name to one node at
     * a time, whereas an IP address may pass to another node while the first is away.
     */
    boolean ownsItsName() {
        String host = peerAddress.host();
        return expected > 0
                && !host.isEmpty()
                && !NetUtil.isValidIpV4Address(host)
                && !NetUtil.isValidIpV6Address(host);
    }

    /** Leaves out the secret, which a record would otherwise print. */
    @Override
    public String toString() {
        return "a cluster node on port " + port;
    }
}
