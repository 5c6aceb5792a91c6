package io.streu.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.ServerChannel;
import io.netty.util.NetUtil;
import io.streu.command.Server;
import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipalNotFoundException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's threads and listening sockets. */
public final class Frontend implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Frontend.class);

    private final Transport transport;
    private final List<Worker> workers = new ArrayList<>();
    private final AtomicInteger accepted = new AtomicInteger();
    private final AtomicInteger openSockets = new AtomicInteger();
    private final List<Channel> listeners = new ArrayList<>();
    private final List<String> addresses = new ArrayList<>();
    private final List<Path> socketFiles = new ArrayList<>();

    private Frontend(Transport transport) {
        this.transport = transport;
    }

    /**
     * Starts the threads on the first of the transports that works. One that looks available may still fail here:
     * io_uring does when the process may not lock enough memory for its rings.
     */
    public static Frontend start(Server server, Supplier<ClientLimits> limits, List<Transport> transports, int threads)
            throws IOException {
        IOException failure =
                new IOException("the " + transports.getFirst().label() + " transport is not available here");
        for (Transport transport : transports) {
            Frontend frontend = new Frontend(transport);
            try {
                if (transport.isAvailable()) {
                    frontend.startWorkers(server, limits, threads);
                    return frontend;
                }
            } catch (RuntimeException e) {
                LOG.debug("The {} transport does not start", transport.label(), e);
                failure.addSuppressed(e);
                frontend.close();
            }
        }
        throw failure;
    }

    public Transport transport() {
        return transport;
    }

    /** Completes when every event loop has taken a turn. */
    public CompletableFuture<Void> ping() {
        return CompletableFuture.allOf(workers.stream()
                .map(worker -> CompletableFuture.runAsync(() -> {}, worker::execute))
                .toArray(CompletableFuture<?>[]::new));
    }

    /** Where it listens. */
    public List<String> addresses() {
        return List.copyOf(addresses);
    }

    /** Listens on one port of each address, and returns that port. Port 0 picks a free one. */
    public int listen(List<BindAddress> hosts, int wantedPort, @Nullable Supplier<Tls> tls) throws IOException {
        int port = wantedPort;
        for (InetAddress address : BindAddress.available(hosts)) {
            try {
                port = listenTcp(new InetSocketAddress(address, port), tls);
            } catch (IOException | RuntimeException e) {
                throw new BindException(
                        "cannot listen on " + NetUtil.toAddressString(address) + " port " + port + ": " + reasonOf(e));
            }
        }
        return port;
    }

    /** Permissions of 0 are left to the umask, and an empty group to the system. */
    public void listen(Path socketFile, int permissions, String group) throws IOException {
        try {
            removeIfAbandoned(socketFile);
            bind(transport.newUnixListener(), transport.unixAddress(socketFile), socketFile.toString(), null);
            if (!group.isEmpty()) {
                Files.setAttribute(socketFile, "posix:group", groupNamed(group));
            }
            if (permissions != 0) {
                Files.setPosixFilePermissions(
                        socketFile,
                        Stream.of(PosixFilePermission.values())
                                .filter(each -> (permissions & 0400 >> each.ordinal()) != 0)
                                .collect(Collectors.toSet()));
            }
        } catch (IOException | RuntimeException e) {
            throw new BindException("cannot listen on " + socketFile + ": " + reasonOf(e));
        }
        socketFiles.add(socketFile);
        addresses.add(socketFile.toString());
    }

    /** Closes every socket, and returns when the threads have ended. */
    @Override
    public void close() {
        listeners.forEach(listener -> listener.close().awaitUninterruptibly());
        workers.forEach(Worker::beginStop);
        workers.forEach(Worker::awaitStop);
        socketFiles.forEach(file -> file.toFile().delete());
    }

    private void startWorkers(Server server, Supplier<ClientLimits> limits, int threads) {
        for (int number = 0; number < threads; number++) {
            workers.add(new Worker(server, limits, transport, number, threads));
        }
        workers.forEach(Worker::start);
        workers.getFirst().repeat(Server.TICK_MILLIS, server::tick);
    }

    private int listenTcp(InetSocketAddress address, @Nullable Supplier<Tls> tls) throws IOException {
        ServerChannel listener = transport.newTcpListener(address.getAddress());
        listener.config().setOption(ChannelOption.SO_REUSEADDR, true);
        bind(listener, address, "", tls);
        int port = ((InetSocketAddress) listener.localAddress()).getPort();
        addresses.add(
                Endpoints.text(new InetSocketAddress(address.getAddress(), port)) + (tls == null ? "" : " (TLS)"));
        return port;
    }

    private void bind(ServerChannel listener, SocketAddress address, String unixSocket, @Nullable Supplier<Tls> tls)
            throws IOException {
        listener.pipeline().addLast(new Acceptor(transport, this::nextWorker, openSockets, unixSocket, tls));
        workers.getFirst().loop().register(listener).syncUninterruptibly();
        ChannelFuture bound = listener.bind(address).awaitUninterruptibly();
        if (!bound.isSuccess()) {
            listener.close().awaitUninterruptibly();
            throw new IOException(bound.cause().getMessage(), bound.cause());
        }
        listeners.add(listener);
    }

    private Worker nextWorker() {
        return workers.get(Math.floorMod(accepted.getAndIncrement(), workers.size()));
    }

    private static GroupPrincipal groupNamed(String name) throws IOException {
        try {
            return FileSystems.getDefault().getUserPrincipalLookupService().lookupPrincipalByGroupName(name);
        } catch (UserPrincipalNotFoundException e) {
            throw new IOException("unixsocketgroup names no group", e);
        }
    }

    /** A killed server leaves its socket file behind. Any other file, or a socket in use, must stay. */
    private static void removeIfAbandoned(Path file) throws IOException {
        if (!Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            return;
        }
        if (!Files.readAttributes(file, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
                .isOther()) {
            throw new IOException("a file that is not a socket has that name");
        }
        try {
            SocketChannel.open(UnixDomainSocketAddress.of(file)).close();
        } catch (ConnectException e) {
            Files.delete(file);
            return;
        }
        throw new IOException("Address already in use");
    }

    /** Describes a failure without the name and number of the system call that the native transports put first. */
    private static String reasonOf(Exception failure) {
        return String.valueOf(failure.getMessage()).replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", "");
    }
}
