package io.streu.persistence.rdb;

import io.streu.memory.Buffer;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Capture;
import io.streu.store.Entry;
import io.streu.store.Export;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The store at one moment, on its way to a channel.
 *
 * <p>Each of the store's locks has a lane, which encodes the keys that the {@link Capture} gives it. A lane queues its
 * bytes in runs of whole keys, each of which begins by naming its keyspace, so the lanes' runs may follow in any order.
 * The background walk pauses once a little is queued, and commands that write must wait once a lot is queued: see
 * {@link #backlog}.
 *
 * <p>A large value is not encoded by its lane. It ends a run, and the thread that writes the channel encodes it when it
 * gets there.
 */
public final class Snapshot {
    private static final int RUN_BYTES = 64 << 10;
    private static final long WALK_BYTES = 2 << 20;
    private static final long MAX_BYTES = Math.clamp(Store.MACHINE_BYTES / 64, 4 << 20, 16 << 20);

    private static final Run END = new Run(List.of(), null);

    /** Encoded keys, and the value of the last one if that is large. */
    private record Run(List<Buffer> parts, @Nullable SlicedValue rest) implements AutoCloseable {
        @Override
        public void close() {
            parts.forEach(Buffer::close);
            if (rest != null) {
                rest.close();
            }
        }
    }

    private final BlockingQueue<Run> runs = new LinkedBlockingQueue<>();

    private final AtomicLong queuedBytes = new AtomicLong();
    private final Capture capture;
    private volatile @Nullable CompletableFuture<Void> backlog;
    private volatile @Nullable String failure;
    private long checksum;

    /** What the large values that wait are holding. Past an allowance, it counts as queued. */
    private long heldBytes;

    private final long allowanceBytes;

    /**
     * Fixes the moment, which needs every lock. The fields go in the header. {@link #writeTo} or {@link #discard} must
     * follow.
     */
    public Snapshot(Store store, Map<String, String> fields) {
        long limit = store.budgets().limitBytes();
        allowanceBytes = limit == 0 ? Long.MAX_VALUE : limit / 4;
        Lane header = new Lane();
        boolean needsLaterVersion = store.keyspaces().all().stream().anyMatch(Keyspace::hasExpiringFields);
        header.ascii(String.format(
                Locale.ROOT, "%s%04d", Rdb.MAGIC, needsLaterVersion ? Rdb.VERSION_WITH_FIELD_EXPIRY : Rdb.VERSION));
        fields.forEach(header::auxiliary);
        new KeyspaceCatalog(store.keyspaces()).write(header);
        FunctionLibraries.write(store.libraries.entries().values(), header);
        store.keyspaces().all().stream().filter(keyspace -> keyspace.size() > 0).forEach(header::announce);
        header.finish();
        capture = Capture.start(store, Lane::new);
        var unused = capture.finished().thenRun(() -> runs.add(END));
    }

    /** What a command that writes must wait for, if the channel is too far behind. */
    public @Nullable CompletableFuture<Void> backlog() {
        return backlog;
    }

    /** Blocks until all is written. However it ends, the store is then ready for another snapshot. */
    public void writeTo(WritableByteChannel channel) throws IOException {
        try {
            for (Run run = runs.take(); !run.equals(END); run = runs.take()) {
                write(run, channel);
            }
            if (failure != null) {
                throw new IOException(failure);
            }
            write(ByteBuffer.wrap(new byte[] {(byte) Rdb.END}), channel);
            write(ByteBuffer.allocate(Long.BYTES).putLong(0, Long.reverseBytes(checksum)), channel);
        } catch (InterruptedException e) {
            throw new InterruptedIOException("it was cancelled");
        } finally {
            discard();
        }
    }

    /** Drops what has not been written, and waits for the walk, which must still mark every record. */
    public void discard() {
        failure = "it was cancelled";
        capture.resume();
        releaseWriters();
        capture.finished().join();
        for (Run run; (run = runs.poll()) != null; ) {
            run.close();
        }
    }

    private void write(Run run, WritableByteChannel channel) throws IOException {
        try (run) {
            for (Buffer part : run.parts()) {
                write(part.content(), channel);
                countQueued(-part.capacity());
                part.close();
            }
            for (Buffer next; run.rest() != null && (next = run.rest().next()) != null; ) {
                try (Buffer slice = next) {
                    write(slice.content(), channel);
                }
            }
        }
    }

    private void write(ByteBuffer bytes, WritableByteChannel channel) throws IOException {
        checksum = Crc64.update(checksum, bytes, 0, bytes.limit());
        while (bytes.hasRemaining()) {
            channel.write(bytes);
        }
    }

    /** Stops the writers when much is queued, and lets them and the walk go on when it has gone down. */
    private synchronized void countQueued(long change) {
        long queued = queuedBytes.addAndGet(change);
        if (queued >= MAX_BYTES && backlog == null && failure == null) {
            backlog = new CompletableFuture<>();
        }
        if (queued < WALK_BYTES / 2 && queued - change >= WALK_BYTES / 2) {
            capture.resume();
        }
        if (queued < MAX_BYTES * 3 / 4) {
            releaseWriters();
        }
    }

    private synchronized void countHeld(long change) {
        long excess = Math.max(0, heldBytes - allowanceBytes);
        heldBytes += change;
        countQueued(Math.max(0, heldBytes - allowanceBytes) - excess);
    }

    private synchronized void releaseWriters() {
        CompletableFuture<Void> waiting = backlog;
        if (waiting != null) {
            backlog = null;
            waiting.complete(null);
        }
    }

    private final class Lane extends RdbOutput implements Capture.Sink, Export.Listener {
        private final Buffer buffer;
        private List<Buffer> run = new ArrayList<>();
        private long runBytes;
        private @Nullable Keyspace selected;

        Lane() {
            this(new Buffer(RUN_BYTES + RUN_BYTES / 16));
        }

        private Lane(Buffer buffer) {
            super(buffer);
            this.buffer = buffer;
        }

        @Override
        public void add(Keyspace keyspace, Entry entry, long rank) {
            if (failure != null) {
                return;
            }
            select(keyspace);
            if (rank != 0) {
                auxiliary(KeyspaceCatalog.RANK, Long.toString(rank));
            }
            keyHeader(entry);
            if (entry.largeStructure() != null) {
                endRunWith(entry);
                return;
            }
            value(entry);
            if (runBytes + bufferedBytes() >= RUN_BYTES) {
                endRun(null);
            }
        }

        @Override
        public boolean isFull() {
            return queuedBytes.get() >= WALK_BYTES && failure == null;
        }

        @Override
        public void hold(long changeInBytes) {
            countHeld(changeInBytes);
        }

        @Override
        public void fail() {
            failure = "there is no room to encode a value";
        }

        @Override
        public void finish() {
            endRun(null);
            buffer.close();
        }

        /** A lack of memory fails the snapshot, not the command whose change has brought us here. */
        @Override
        void drain(Buffer full, int length) {
            try {
                if (length > 0 && failure == null) {
                    run.add(new Buffer(length));
                    run.getLast().put(0, full.view(), 0, length);
                    runBytes += length;
                }
            } catch (OutOfRoomException e) {
                failure = e.getMessage();
            }
        }

        /** Lets Redis size its tables at once. */
        void announce(Keyspace keyspace) {
            select(keyspace);
            code(Rdb.DATABASE_SIZES);
            length(keyspace.size());
            length(keyspace.expiringKeys());
        }

        private void select(Keyspace keyspace) {
            if (keyspace != selected) {
                selected = keyspace;
                code(Rdb.DATABASE);
                length(keyspace.number());
            }
        }

        private void endRunWith(Entry large) {
            try {
                endRun(new SlicedValue(large, this));
            } catch (OutOfRoomException e) {
                failure = e.getMessage();
            }
        }

        private void endRun(@Nullable SlicedValue rest) {
            flush();
            if (!run.isEmpty() || rest != null) {
                countQueued(runBytes);
                runs.add(new Run(run, rest));
            }
            run = new ArrayList<>();
            runBytes = 0;
            selected = null;
        }
    }
}
