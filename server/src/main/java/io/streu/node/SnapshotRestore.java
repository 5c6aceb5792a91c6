package io.streu.node;

import io.streu.command.Loading;
import io.streu.persistence.rdb.Loader;
import io.streu.persistence.rdb.SnapshotFile;
import io.streu.store.Store;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings back what the last run saved, and tells the log and the clients how that goes. */
final class SnapshotRestore implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SnapshotRestore.class);
    private static final long LOG_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Store store;
    private final SnapshotFile file;
    private final SeekableByteChannel channel;
    private final long totalBytes;
    private final Loader loader;
    private final Instant startedAt = Instant.now();
    private long loggedAtNanos = System.nanoTime();

    private SnapshotRestore(Store store, SnapshotFile file, SeekableByteChannel channel) throws IOException {
        this.store = store;
        this.file = file;
        this.channel = channel;
        this.totalBytes = channel.size();
        this.loader = new Loader(store, channel, totalBytes);
    }

    /** Makes the snapshot's keyspaces. Returns null if there is no snapshot, or none that a cluster node may use. */
    static @Nullable SnapshotRestore begin(Store store, SnapshotFile file, @Nullable Clustering clustering)
            throws IOException {
        SnapshotRestore restore = null;
        try {
            SeekableByteChannel channel = file.open();
            if (channel != null) {
                restore = new SnapshotRestore(store, file, channel);
                Map<String, String> header = restore.loader.readHeader();
                if (clustering != null && !clustering.accepts(header)) {
                    restore.close();
                    LOG.warn(
                            "The snapshot is not from this node's last stop, so it may hold old values. It is not loaded, and is kept as {}.",
                            file.setAside());
                    return null;
                }
            }
            return restore;
        } catch (IOException e) {
            if (restore != null) {
                restore.close();
            }
            throw failure(file, e);
        }
    }

    Loading at(long offset) {
        return new Loading(startedAt, offset, totalBytes);
    }

    void loadKeys(boolean skipsUnsupported, Loader.Progress progress) throws IOException {
        LOG.info("Loading {}, {}.", file, Node.megabytes(totalBytes));
        try {
            report(loader.readKeys(skipsUnsupported, offset -> {
                progress.report(offset);
                if (System.nanoTime() - loggedAtNanos >= LOG_PERIOD_NANOS) {
                    loggedAtNanos = System.nanoTime();
                    LOG.info("Loading: {}%.", (int) at(offset).percent());
                }
            }));
        } catch (IOException e) {
            throw failure(file, e);
        }
    }

    @Override
    public void close() throws IOException {
        loader.close();
        channel.close();
    }

    private void report(Loader.Outcome outcome) throws IOException {
        LOG.info(
                "Loaded {} keys in {} ms; {} more had expired.",
                outcome.keys(),
                Duration.between(startedAt, Instant.now()).toMillis(),
                outcome.expired());
        if (outcome.evicted() > 0) {
            LOG.warn(
                    "The snapshot is larger than maxmemory allows, so {} of its keys were evicted.", outcome.evicted());
        }
        if (store.budgets().isStuck()) {
            LOG.warn(
                    "The snapshot is larger than maxmemory allows, and the policy cannot evict the rest. Writes are refused until there is room.");
        }
        if (!outcome.skipped().isEmpty()) {
            LOG.warn(
                    "Skipped {} of types that Streu lacks ({}). The original file is kept as {}.",
                    outcome.skipped().values().stream()
                                    .mapToLong(count -> count)
                                    .sum() + " keys",
                    outcome.skipped().entrySet().stream()
                            .map(kind -> kind.getKey() + ": " + kind.getValue())
                            .collect(Collectors.joining(", ")),
                    file.keepOriginal());
        }
    }

    private static IOException failure(SnapshotFile file, IOException cause) {
        return new IOException("cannot load " + file + ": " + SnapshotFile.reasonOf(cause), cause);
    }
}
