package io.streu.net;

import io.netty.channel.Channel;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.util.Set;

/**
 * The two ends of a connection, as Redis prints them.
 *
 * @param isLocal whether protected mode lets it in
 */
public record Endpoints(String remote, String local, boolean isUnixSocket, boolean isLocal) {
    /**
     * As in Redis, the rest of 127.0.0.0/8 is not local, because sidecar proxies forward outside traffic from there.
     */
    private static final Set<String> LOOPBACK = Set.of("127.0.0.1", "::1");

    static Endpoints of(Channel channel, String unixSocket) {
        if (channel.remoteAddress() instanceof InetSocketAddress remote
                && channel.localAddress() instanceof InetSocketAddress local) {

            return new Endpoints(text(remote), text(local), false, isThisMachine(remote));
        }
        // A TCP connection has no address either once it has been reset.
        return new Endpoints(unixSocket + ":0", unixSocket + ":0", !unixSocket.isEmpty(), !unixSocket.isEmpty());
    }

    public static boolean isThisMachine(InetSocketAddress remote) {
        return LOOPBACK.contains(NetUtil.toAddressString(remote.getAddress()));
    }

    static String text(InetSocketAddress address) {
        return NetUtil.toSocketAddressString(NetUtil.toAddressString(address.getAddress()), address.getPort());
    }
}
