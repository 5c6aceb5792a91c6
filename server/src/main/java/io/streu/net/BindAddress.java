package io.streu.net;

import java.io.IOException;
import java.net.BindException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * An address to listen on, in Redis's notation: {@code *} and {@code ::*} are all of IPv4 and IPv6.
 *
 * @param optional written with a leading minus: the server starts even if the machine lacks this address
 */
public record BindAddress(String host, boolean optional) {
    public static BindAddress parse(String text) {
        return text.startsWith("-") ? new BindAddress(text.substring(1), true) : new BindAddress(text, false);
    }

    /**
     * The addresses to open a socket on, without the optional ones that this machine lacks and those that a wildcard
     * covers. Java's socket on the IPv6 wildcard always takes IPv4 too. So when single IPv4 addresses are listed too,
     * that wildcard is replaced by the machine's IPv6 addresses.
     */
    public static List<InetAddress> available(List<BindAddress> hosts) throws IOException {
        Set<InetAddress> addresses = new LinkedHashSet<>();
        for (BindAddress host : hosts) {
            host.resolve().ifPresent(addresses::add);
        }
        if (addresses.isEmpty()) {
            throw new BindException("cannot listen: this machine has none of the addresses " + hosts);
        }
        InetAddress allIpv6 = InetAddress.getByName("::");
        if (addresses.contains(InetAddress.getByName("0.0.0.0"))) {
            addresses.removeIf(address -> address instanceof Inet4Address && !address.isAnyLocalAddress());
        } else if (addresses.stream().anyMatch(Inet4Address.class::isInstance) && addresses.remove(allIpv6)) {
            addresses.addAll(ownIpv6Addresses());
        }
        return addresses.contains(allIpv6) ? List.of(allIpv6) : List.copyOf(addresses);
    }

    private Optional<InetAddress> resolve() throws IOException {
        try {
            InetAddress address =
                    InetAddress.getByName(host.equals("*") ? "0.0.0.0" : host.equals("::*") ? "::" : host);
            if (optional) {
                probe(address);
            }
            return Optional.of(address);
        } catch (IOException e) {
            if (!optional) {
                throw new BindException("cannot listen on " + host + ": it is no address, and no known name");
            }
            return Optional.empty();
        }
    }

    /** Only the kernel knows whether an address can be used. */
    private static void probe(InetAddress address) throws IOException {
        try (SocketChannel socket = SocketChannel.open()) {
            socket.bind(new InetSocketAddress(address, 0));
        } catch (UnsupportedAddressTypeException e) {
            throw new IOException("this machine has no IPv6", e);
        }
    }

    private static List<InetAddress> ownIpv6Addresses() throws IOException {
        return NetworkInterface.networkInterfaces()
                .flatMap(NetworkInterface::inetAddresses)
                .filter(address -> address instanceof Inet6Address && !address.isLinkLocalAddress())
                .toList();
    }

    @Override
    public String toString() {
        return optional ? "-" + host : host;
    }
}
