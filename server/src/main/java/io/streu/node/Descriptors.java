package io.streu.node;

import com.sun.management.UnixOperatingSystemMXBean;
import io.streu.options.Configuration;
import io.streu.options.Options;
import java.lang.management.ManagementFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps clients from taking the file descriptors that saves, probes and other nodes need. */
final class Descriptors {
    private static final Logger LOG = LoggerFactory.getLogger(Descriptors.class);

    /**
     * The descriptors that are kept for HTTP connections, the cluster, listeners, files, and clients that are being
     * turned away.
     */
    private static final int RESERVED = 400;

    private static final int PER_THREAD = 3;

    private Descriptors() {}

    /** Lowers {@code maxclients} to what the process's limit allows, and refuses to raise it past that later. */
    static void limitClients(Configuration configuration) {
        if (!(ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system)) {
            return;
        }
        long limit = system.getMaxFileDescriptorCount();
        if (limit < 0) {
            return; // there is none
        }
        long open = system.getOpenFileDescriptorCount();
        long reserved = RESERVED + (long) PER_THREAD * configuration.get(Options.THREADS);
        int room = Math.clamp(Math.max(limit - open - reserved, (limit - open) / 2), 1, Integer.MAX_VALUE);
        int wanted = configuration.get(Options.MAXCLIENTS);
        if (wanted > room) {
            LOG.warn(
                    "maxclients is {}, not {}, because the process may open only {} files. Raise 'ulimit -n' to {}.",
                    room,
                    wanted,
                    limit,
                    wanted + open + reserved);
            configuration.settle(Options.MAXCLIENTS, room);
        }
        configuration.follow(() -> {
            if (configuration.get(Options.MAXCLIENTS) > room) {
                throw new IllegalArgumentException(
                        "The operating system is not able to handle the specified number of clients, try with " + room);
            }
        });
    }
}
