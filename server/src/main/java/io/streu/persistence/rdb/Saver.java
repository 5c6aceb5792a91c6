package io.streu.persistence.rdb;

import static java.util.Objects.requireNonNull;

import io.streu.store.Store;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Saves snapshots to a file, one at a time and each on a thread of its own: when asked, at the save points, and at the
 * end. Thread-safe. Its monitor may be taken under the store's locks, and never the other way round.
 */
public final class Saver {
    private static final Logger LOG = LoggerFactory.getLogger(Saver.class);
    private static final Duration RETRY_DELAY = Duration.ofSeconds(5);

    /**
     * The figures for INFO.
     *
     * @param running how long the present save has been running, or null if there is none
     * @param lastDuration null before the first save
     * @param failure why the last save failed, or null
     */
    public record Status(
            long unsavedChanges,
            Instant savedAt,
            long saves,
            @Nullable Duration running,
            @Nullable Duration lastDuration,
            @Nullable String failure) {}

    private record Save(Snapshot snapshot, Thread thread, long startedAtNanos) {}

    private final Store store;
    private final @Nullable SnapshotFile file;
    private final Supplier<Map<String, String>> fields;
    private volatile List<SavePoint> points = List.of();
    private volatile boolean failureStopsWrites;
    private volatile @Nullable Save running;
    private volatile @Nullable String failure;
    private volatile @Nullable CompletableFuture<Void> freeze;
    private boolean scheduled;
    private long savedChanges;
    private long saves;
    private Instant savedAt = Instant.now();
    private long endedAtNanos = System.nanoTime();
    private @Nullable Duration lastDuration;

    /** With no file it saves nothing. The fields go in each snapshot's header. */
    public Saver(Store store, @Nullable SnapshotFile file, Supplier<Map<String, String>> fields) {
        this.store = store;
        this.file = file;
        this.fields = fields;
    }

    public void configure(List<SavePoint> savePoints, boolean stopsWrites) {
        if (file == null && !savePoints.isEmpty()) {
            throw new IllegalArgumentException("save points need a dbfilename");
        }
        points = savePoints;
        failureStopsWrites = stopsWrites;
    }

    public boolean hasFile() {
        return file != null;
    }

    public boolean hasSavePoints() {
        return !points.isEmpty();
    }

    public boolean isSaving() {
        return running != null;
    }

    /** Whether writes are to be refused until a save succeeds. */
    public boolean refusesWrites() {
        return failure != null && failureStopsWrites && hasSavePoints();
    }

    /** What a command that writes must wait for, if anything. It must ask while it holds its locks. */
    public @Nullable CompletableFuture<Void> writeBarrier() {
        Save save = running;
        CompletableFuture<Void> frozen = freeze;
        return frozen != null || save == null ? frozen : save.snapshot().backlog();
    }

    /** Notes that the store now matches its file. */
    public synchronized void markSaved() {
        savedChanges = store.changes();
    }

    /** Saves this moment. Needs every lock, a file, and that no save is running. */
    public synchronized CompletableFuture<Void> start() {
        CompletableFuture<Void> done = new CompletableFuture<>();
        long changes = store.changes();
        Snapshot snapshot = new Snapshot(store, fields.get());
        Thread thread = Thread.ofPlatform().name("streu-save").unstarted(() -> write(snapshot, changes, done));
        scheduled = false;
        running = new Save(snapshot, thread, System.nanoTime());
        thread.start();
        return done;
    }

    /** Asks for a save to begin soon, after any that is running. */
    public synchronized void schedule() {
        scheduled = true;
    }

    /** Starts a save if one is due. To be called several times a second, with no lock held. */
    public void tick() {
        if (isDue()) {
            store.exclusively(() -> isDue() ? start() : null);
        }
    }

    /**
     * Makes all writes wait from now on, cancels any save, and then makes a final save if that is wanted. Maintenance
     * must still be running, since it walks the store for the snapshot.
     */
    public void finish(boolean save) throws IOException {
        Save cancelled = store.exclusively(() -> {
            freeze = Objects.requireNonNullElseGet(freeze, CompletableFuture::new);
            return running;
        });
        if (cancelled != null) {
            cancelled.thread().interrupt();
            awaitEnd(cancelled);
        }
        if (save) {
            if (file == null) {
                throw new IOException("there is no dbfilename");
            }
            Save last = store.exclusively(() -> {
                synchronized (this) {
                    var unused = start();
                    return running;
                }
            });
            awaitEnd(requireNonNull(last));
            if (failure != null) {
                throw new IOException(failure);
            }
        }
    }

    /** Lets writes go on after {@link #finish}. */
    public void resume() {
        CompletableFuture<Void> frozen = freeze;
        freeze = null;
        if (frozen != null) {
            frozen.complete(null);
        }
    }

    public synchronized Status status() {
        Save save = running;
        return new Status(
                store.changes() - savedChanges,
                savedAt,
                saves,
                save == null ? null : since(save.startedAtNanos()),
                lastDuration,
                failure);
    }

    /** The time until {@link #tick} may start a save if nothing more changes, or {@code Long.MAX_VALUE} for never. */
    public synchronized long millisUntilDue() {
        if (running != null || scheduled) {
            return 0; // A running save may fail, or leave changes unsaved.
        }
        long changes = store.changes() - savedChanges;
        long dueAfterMillis = Long.MAX_VALUE;
        for (SavePoint point : points) {
            if (changes >= Math.max(1, point.changes())) {
                dueAfterMillis = Math.min(dueAfterMillis, TimeUnit.SECONDS.toMillis(point.seconds()));
            }
        }
        if (dueAfterMillis == Long.MAX_VALUE) {
            return Long.MAX_VALUE;
        }
        long sinceSaveMillis =
                Math.max(0, Duration.between(savedAt, Instant.now()).toMillis());
        long restMillis =
                failure == null ? 0 : RETRY_DELAY.minus(since(endedAtNanos)).toMillis();
        return Math.max(0, Math.max(dueAfterMillis - sinceSaveMillis, restMillis));
    }

    private synchronized boolean isDue() {
        return running == null && freeze == null && millisUntilDue() == 0;
    }

    private void write(Snapshot snapshot, long changes, CompletableFuture<Void> done) {
        try {
            requireNonNull(file).replace(snapshot::writeTo);
            Duration taken = end(changes, null);
            LOG.info("Saved {} in {} ms.", file, taken.toMillis());
            done.complete(null);
        } catch (IOException | RuntimeException e) {
            snapshot.discard();
            boolean cancelled = e instanceof InterruptedIOException || e instanceof ClosedByInterruptException;
            String reason =
                    "cannot save " + file + ": " + (cancelled ? "the server is stopping" : SnapshotFile.reasonOf(e));
            end(changes, reason);
            LOG.atLevel(cancelled ? Level.INFO : Level.ERROR).log("The last snapshot stands; {}.", reason);
            done.completeExceptionally(new IOException(reason, e));
        }
    }

    private synchronized Duration end(long changes, @Nullable String reason) {
        Duration taken = since(requireNonNull(running).startedAtNanos());
        if (reason == null) {
            savedChanges = changes;
            savedAt = Instant.now();
            saves++;
        }
        lastDuration = taken;
        endedAtNanos = System.nanoTime();
        failure = reason;
        running = null;
        return taken;
    }

    private static void awaitEnd(Save save) throws InterruptedIOException {
        try {
            save.thread().join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while saving");
        }
    }

    private static Duration since(long nanos) {
        return Duration.ofNanos(System.nanoTime() - nanos);
    }
}
