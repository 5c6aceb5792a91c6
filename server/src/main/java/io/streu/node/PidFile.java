package io.streu.node;

import io.streu.options.Configuration;
import io.streu.options.MonitoringOptions;
import io.streu.options.SnapshotOptions;
import io.streu.persistence.rdb.SnapshotFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The file that tells a service manager the process id. As in Redis, the server runs without it if it cannot be
 * written.
 */
final class PidFile implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(PidFile.class);

    private @Nullable Path written;

    /** Called only once the ports are open, so that a second start by mistake leaves the first server's file alone. */
    void write(Configuration configuration) {
        String name = configuration.get(MonitoringOptions.PIDFILE);
        if (!name.isEmpty()) {
            Path file = configuration.get(SnapshotOptions.DIR).resolve(name);
            try {
                written = Files.writeString(file, ProcessHandle.current().pid() + "\n");
            } catch (IOException e) {
                LOG.warn("Cannot write pidfile {}: {}.", file, SnapshotFile.reasonOf(e));
            }
        }
    }

    /** The path may be a device such as /dev/null, which must not be deleted. */
    @Override
    public void close() {
        if (written != null && Files.isRegularFile(written) && !written.toFile().delete()) {
            LOG.warn("Cannot remove pidfile {}.", written);
        }
    }
}
