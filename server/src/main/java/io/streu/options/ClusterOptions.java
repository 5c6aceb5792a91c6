package io.streu.options;

import static io.streu.options.Option.declare;

import io.streu.cluster.map.Address;
import io.streu.cluster.map.AdminRules;
import io.streu.cluster.map.Timing;
import io.streu.cluster.transport.ClusterSettings;
import io.streu.cluster.transport.Endpoint;
import io.streu.cluster.transport.PeerTls;
import io.streu.net.BindAddress;
import io.streu.net.Tls;
import io.streu.placement.Placement;
import io.streu.store.Definition;
import java.io.IOException;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The options for a cluster. */
public final class ClusterOptions {
    static final List<Option<?>> ALL = new ArrayList<>();

    private static final Format<Integer> ANY_PORT = Format.integer(0, 65535);

    public static final Option<Boolean> ENABLED = declare(
            ALL,
            "cluster-enabled",
            Format.yesOrNo(),
            "no",
            "Makes this node a cluster of one, unless it has joined one. join implies it.");
    private static final Option<List<Endpoint>> JOIN = declare(
            ALL,
            "join",
            seeds(),
            "",
            "The client ports of members of the cluster to join. A name stands for all its addresses, and may include this node.",
            Option.Trait.WORDS,
            Option.Trait.ADDITIVE);
    private static final Option<Integer> EXPECT = declare(
            ALL,
            "cluster-expect",
            Format.integer(0, AdminRules.MAX_MEMBERS),
            "0",
            "Founds a cluster once so many new nodes see each other through join, unless there is one. 0 never does.");
    private static final Option<String> WEIGHT = declare(
            ALL,
            "weight",
            weight(),
            "",
            "The share of the keys that a new node asks for. By default 1, or that of the node that it replaces. CLUSTER WEIGHT changes it later.");
    private static final Option<String> REPLACE = declare(
            ALL, "replace", Format.text("NODE-ID"), "", "The member, live or dead, whose place a new node takes.");
    private static final Option<String> PLACEMENT = declare(
            ALL,
            "placement",
            Format.oneOf(Stream.concat(Stream.of(Placement.values()).map(Placement::label), Stream.of(""))
                    .toList()),
            "",
            "How a new cluster places its partitions: modulo, ring, jump, rendezvous, maglev, multiprobe, or by default bounded.");
    public static final Option<Integer> PORT = declare(
            ALL,
            "cluster-port",
            ANY_PORT,
            "0",
            "The port for other nodes. 0 is the client port plus 10000, or a free one if that is taken.");
    private static final Option<Endpoint> PEER_ADDRESS = declare(
            ALL,
            "peer-address",
            new Format<>("HOST[:PORT]", Endpoint::parse, Endpoint::toString),
            "",
            "What other nodes dial. By default the first address of bind, or else one of this machine's, and the cluster port.");
    private static final Option<String> SECRET = declare(
            ALL,
            "cluster-secret",
            Format.text("PASSWORD"),
            "",
            "What all nodes must know. Beyond loopback it is required, unless tls-cluster is set.",
            Option.Trait.SECRET);
    private static final Option<Boolean> TLS =
            declare(ALL, "tls-cluster", Format.yesOrNo(), "no", "Puts the cluster port under mutual TLS.");
    private static final Option<List<String>> TLS_NAMES = declare(
            ALL,
            "tls-cluster-names",
            dnsNames(),
            "",
            "Admits only nodes whose certificate has one of these DNS names. In *.example.org, the star is one label.",
            Option.Trait.WORDS,
            Option.Trait.ADDITIVE);
    private static final Option<Integer> NODE_TIMEOUT = declare(
            ALL,
            "cluster-node-timeout",
            Format.integer(500, 3_600_000),
            "5000",
            "The milliseconds after which a silent node's partitions go to the others.");
    private static final Option<String> ANNOUNCE_IP = declare(
            ALL,
            "cluster-announce-ip",
            host(),
            "",
            "The address that clients are given. By default, as for peer-address.");
    private static final Option<String> ANNOUNCE_HOSTNAME =
            declare(ALL, "cluster-announce-hostname", host(), "", "A host name for clients.");
    private static final Option<String> ENDPOINT_TYPE = declare(
            ALL,
            "cluster-preferred-endpoint-type",
            Format.oneOf(List.of("ip", "hostname", "unknown-endpoint", "")),
            "",
            "Which of the two clients are sent to: ip or hostname. By default the name, if only that is set. With unknown-endpoint they keep the host that they came by.");
    private static final Option<Integer> ANNOUNCE_PORT =
            declare(ALL, "cluster-announce-port", ANY_PORT, "0", "The port that clients are given, if it is not port.");
    private static final Option<Integer> ANNOUNCE_TLS_PORT =
            declare(ALL, "cluster-announce-tls-port", ANY_PORT, "0", "The same for tls-port.");
    private static final Option<String> CLIENT_IP = declare(
            ALL, "cluster-announce-client-ipv4", host(), "", "Takes the place of cluster-announce-ip, as in Valkey.");
    private static final Option<Integer> CLIENT_PORT =
            declare(ALL, "cluster-announce-client-port", ANY_PORT, "0", "The same for cluster-announce-port.");
    private static final Option<Integer> CLIENT_TLS_PORT =
            declare(ALL, "cluster-announce-client-tls-port", ANY_PORT, "0", "The same for cluster-announce-tls-port.");
    private static final Option<Integer> ANNOUNCE_BUS_PORT = declare(
            ALL,
            "cluster-announce-bus-port",
            ANY_PORT,
            "0",
            "The port that other nodes dial, if peer-address has none.");
    public static final Option<Integer> MIN_REPLICAS = declare(
            ALL,
            "min-replicas-to-write",
            Format.integer(0, Definition.MAX_REPLICAS),
            "0",
            "Refuses writes to a replicated keyspace's partition while it has fewer replicas in sync.",
            Option.Trait.LIVE);
    public static final Option<Integer> SHUTDOWN_TIMEOUT = declare(
            ALL,
            "shutdown-timeout",
            Format.integer(0, Integer.MAX_VALUE),
            "10",
            "The seconds for which a node that stops may hand its replicated partitions over.",
            Option.Trait.LIVE);

    private ClusterOptions() {}

    /** Throws {@link IllegalArgumentException} for an option that would have no effect. */
    public static boolean isEnabled(Configuration configuration) {
        boolean joins = !configuration.get(JOIN).isEmpty();
        boolean enabled = joins || configuration.get(ENABLED);
        for (Option<String> option : List.of(WEIGHT, PLACEMENT, SECRET)) {
            Format.require(
                    enabled || configuration.get(option).isEmpty(), option.name() + " needs cluster-enabled or join");
        }
        Format.require(
                configuration.get(TLS_NAMES).isEmpty() || (enabled && configuration.get(TLS)),
                "tls-cluster-names needs tls-cluster, and cluster-enabled or join");
        Format.require(joins || configuration.get(REPLACE).isEmpty(), "replace needs join");
        Format.require(joins || configuration.get(EXPECT) == 0, "cluster-expect needs join");
        Format.require(
                configuration.get(EXPECT) == 0 || configuration.get(REPLACE).isEmpty(),
                "a node that replaces another cannot found a cluster; leave out cluster-expect");
        return enabled;
    }

    public static ClusterSettings settings(Configuration configuration, Supplier<@Nullable PeerTls> peerTls)
            throws IOException {
        List<InetAddress> bind = BindAddress.available(configuration.get(Options.BIND));
        boolean tls = configuration.get(TLS);
        Format.require(
                tls || !configuration.get(SECRET).isEmpty() || bind.stream().allMatch(InetAddress::isLoopbackAddress),
                "the cluster port would be open to other machines; set cluster-secret or tls-cluster");
        Double weight = configuration.get(WEIGHT).isEmpty() ? null : AdminRules.parseWeight(configuration.get(WEIGHT));
        Placement placement = configuration.get(PLACEMENT).isEmpty()
                ? null
                : Placement.valueOf(configuration.get(PLACEMENT).toUpperCase(Locale.ROOT));
        if (placement != null && weight != null) {
            placement.requireWeight(weight);
        }
        Endpoint peer = configuration.get(PEER_ADDRESS);
        return new ClusterSettings(
                bind,
                configuration.get(PORT),
                peer.port() == 0 ? new Endpoint(peer.host(), configuration.get(ANNOUNCE_BUS_PORT)) : peer,
                configuration.get(JOIN),
                configuration.get(EXPECT),
                configuration.get(SECRET),
                peerTls,
                new Timing(TimeUnit.MILLISECONDS.toNanos(configuration.get(NODE_TIMEOUT))),
                weight,
                configuration.get(REPLACE),
                placement);
    }

    /** Reads the certificate files. Returns null unless the cluster port has TLS. */
    public static @Nullable PeerTls peerTls(Configuration configuration) {
        return configuration.get(TLS) && isEnabled(configuration)
                ? Tls.mutual(TlsOptions.settings(configuration, "tls-cluster"), configuration.get(TLS_NAMES))
                : null;
    }

    /** This node's address. It may be asked for only once the ports are known. */
    public static Address address(Configuration configuration, String ownHost, String peerAddress) {
        boolean secure = configuration.get(TlsOptions.PORT) != 0
                && (configuration.get(TLS) || configuration.get(Options.PORT) == 0);
        int plainPort = firstPort(configuration, List.of(CLIENT_PORT, ANNOUNCE_PORT, Options.PORT));
        int tlsPort = firstPort(configuration, List.of(CLIENT_TLS_PORT, ANNOUNCE_TLS_PORT, TlsOptions.PORT));
        int port = secure ? tlsPort : plainPort;
        Format.require(port != 0, "a cluster node needs a TCP port for clients");
        String ip = configuration.get(configuration.get(CLIENT_IP).isEmpty() ? ANNOUNCE_IP : CLIENT_IP);
        String hostname = configuration.get(ANNOUNCE_HOSTNAME);
        String type = configuration.get(ENDPOINT_TYPE);
        boolean byName = !hostname.isEmpty() && (type.isEmpty() ? ip.isEmpty() : type.equals("hostname"));
        return new Address(
                ip.isEmpty() ? ownHost : ip,
                hostname,
                byName,
                port,
                peerAddress,
                plainPort,
                tlsPort,
                type.equals("unknown-endpoint"));
    }

    /** The first of these ports that is set, or 0 if the node neither has nor announces such a port. */
    private static int firstPort(Configuration configuration, List<Option<Integer>> options) {
        return options.stream()
                .mapToInt(configuration::get)
                .filter(port -> port != 0)
                .findFirst()
                .orElse(0);
    }

    private static Format<List<Endpoint>> seeds() {
        return new Format<>(
                "HOST:PORT",
                text -> {
                    List<Endpoint> seeds = Format.words(text.replace(',', ' ')).stream()
                            .map(Endpoint::parse)
                            .toList();
                    Format.require(
                            seeds.stream()
                                    .allMatch(seed ->
                                            seed.port() != 0 && !seed.host().isEmpty()),
                            "each needs a host and a port");
                    return seeds;
                },
                seeds -> seeds.stream().map(Endpoint::toString).collect(Collectors.joining(" ")));
    }

    private static Format<List<String>> dnsNames() {
        return new Format<>(
                "NAME",
                text -> {
                    List<String> names = Format.words(text.replace(',', ' '));
                    Format.require(
                            names.stream().allMatch(name -> name.matches("(\\*\\.)?\\w[\\w.-]*")),
                            "each is a DNS name, which may begin with *.");
                    return names;
                },
                names -> String.join(" ", names));
    }

    private static Format<String> weight() {
        return new Format<>(
                "NUMBER", text -> text.isEmpty() || AdminRules.parseWeight(text) >= 0 ? text : "", text -> text);
    }

    private static Format<String> host() {
        return new Format<>(
                "HOST",
                text -> {
                    Format.require(text.matches("[\\w.:%-]{0,255}"), "a host has only letters, digits and . : - _");
                    return text;
                },
                text -> text);
    }
}
