package io.streu.node;

import static java.util.Objects.requireNonNull;

import io.streu.cluster.transport.PeerTls;
import io.streu.net.Tls;
import io.streu.options.ClusterOptions;
import io.streu.options.Configuration;
import io.streu.options.TlsOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The TLS that new connections get, from clients and from nodes. It is set up again after CONFIG SET and when its files
 * change, and stays as it was if that fails. Thread-safe, by the monitor of the configuration.
 *
 * <p>The files are polled, because Kubernetes renews them by exchanging a link further up, of which a watch on them
 * would not hear.
 */
final class TlsReloader implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(TlsReloader.class);
    private static final long POLL_MILLIS = 1000;

    private final Configuration configuration;
    private @Nullable ScheduledExecutorService poller;
    private volatile @Nullable Tls forClients;
    private volatile @Nullable PeerTls forPeers;
    private List<String> triedVersions = List.of();
    private List<String> polledVersions = List.of();

    TlsReloader(Configuration configuration) {
        this.configuration = configuration;
    }

    /** Throws {@link IllegalArgumentException} if the options cannot work. Without TLS it starts nothing. */
    void start() {
        synchronized (configuration) {
            load();
            if (forClients != null || forPeers != null) {
                configuration.followTls(this::load);
                poller = Executors.newSingleThreadScheduledExecutor(
                        Thread.ofPlatform().name("streu-tls").factory());
                var unused = poller.scheduleWithFixedDelay(this::poll, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
            }
        }
    }

    /** May be called only if there is a TLS port. */
    Tls forClients() {
        return requireNonNull(forClients);
    }

    @Nullable
    PeerTls forPeers() {
        return forPeers;
    }

    @Override
    public void close() {
        if (poller != null) {
            poller.close();
        }
    }

    private void load() {
        List<String> versions = versions();
        Tls clients = configuration.get(TlsOptions.PORT) == 0
                ? null
                : new Tls(TlsOptions.settings(configuration, "tls-port"));
        forPeers = ClusterOptions.peerTls(configuration);
        forClients = clients;
        triedVersions = versions;
    }

    /** A certificate and its key are written one after the other, so the files must have rested for one poll. */
    private void poll() {
        synchronized (configuration) {
            List<String> versions = versions();
            if (versions.equals(polledVersions) && !versions.equals(triedVersions)) {
                triedVersions = versions;
                try {
                    load();
                    LOG.info("The TLS files have changed, and new connections use them.");
                } catch (RuntimeException e) {
                    LOG.warn("The TLS files have changed, but the old ones stay in use: {}.", e.getMessage());
                }
            }
            polledVersions = versions;
        }
    }

    private List<String> versions() {
        return TlsOptions.files(configuration).stream()
                .map(TlsReloader::versionOf)
                .toList();
    }

    /** Uses the change time, because that also moves when only the permissions are corrected. */
    private static String versionOf(Path file) {
        try {
            return Files.readAttributes(file, "unix:ino,size,ctime").toString();
        } catch (IOException e) {
            return "missing";
        }
    }
}
