package io.streu.cluster.transport;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.BindException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Opens the sockets on which other nodes call this one. */
final class ClusterPort {
    private static final int BACKLOG = 512;

    private ClusterPort() {}

    /**
     * Listens on every address, with the first of the ports that is free on all of them. Port 0 means any free port.
     */
    static List<ServerSocket> open(List<InetAddress> addresses, List<Integer> ports) throws IOException {
        IOException failure = new BindException("there is no address to listen on");
        for (int wanted : ports) {
            List<ServerSocket> sockets = new ArrayList<>();
            try {
                for (InetAddress address : addresses) {
                    ServerSocket socket = newSocket(address);
                    int port = sockets.isEmpty() ? wanted : sockets.getFirst().getLocalPort();
                    sockets.add(socket);
                    socket.setReuseAddress(true);
                    socket.bind(new InetSocketAddress(address, port), BACKLOG);
                }
                return sockets;
            } catch (IOException e) {
                failure = new BindException("cannot listen on cluster port " + wanted + ": " + e.getMessage());
                for (ServerSocket socket : sockets) {
                    socket.close();
                }
            }
        }
        throw failure;
    }

    /** Opens an IPv4-only socket for 0.0.0.0, because a plain socket that is bound there takes IPv6 too. */
    private static ServerSocket newSocket(InetAddress address) throws IOException {
        return address instanceof Inet4Address && address.isAnyLocalAddress()
                ? ServerSocketChannel.open(StandardProtocolFamily.INET).socket()
                : new ServerSocket();
    }

    /** The address at which others most likely reach a node that listens on this one. */
    static String hostOf(InetAddress bound) throws IOException {
        InetAddress address = !bound.isAnyLocalAddress()
                ? bound
                : NetworkInterface.networkInterfaces()
                        .sorted(Comparator.comparingInt(NetworkInterface::getIndex))
                        .flatMap(NetworkInterface::inetAddresses)
                        .filter(each -> !each.isLoopbackAddress() && !each.isLinkLocalAddress())
                        .min(Comparator.comparing(each -> each instanceof Inet6Address))
                        .orElse(InetAddress.getLoopbackAddress());
        return NetUtil.toAddressString(address);
    }
}
