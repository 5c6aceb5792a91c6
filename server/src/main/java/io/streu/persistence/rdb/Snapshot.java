package io.streu.persistence.rdb;

import io.streu.memory.Buffer;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Capture;
import io.streu.store.Entry;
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
 * The walk waits when a little is queued, and commands that write must wait when much is: see {@link #backlog}.
 */
public final class Snapshot {
    private static final int RUN_BYTES = 64 << 10;
    private static final long WALK_BYTES = 2 << 20;
    private static final long MAX_BYTES = 16 << 20;

    /** An empty run is the end. */
    private final BlockingQueue<List<Buffer>> runs = new LinkedBlockingQueue<>();

    private final AtomicLong queuedBytes = new AtomicLong();
    private final Capture capture;
    private volatile @Nullable CompletableFuture<Void> backlog;
    private volatile @Nullable String failure;
    private long checksum;

    /** Fixes the moment, which needs every lock. The fields go in the header. {@link #writeTo} or {@link #discard} must follow. */
    public Snapshot(Store store, Map<String, String> fields) {
        Lane header = new Lane();
        header.ascii(String.format(Locale.ROOT, "%s%04d", Rdb.MAGIC, Rdb.VERSION));
        fields.forEach(header::auxiliary);
        new KeyspaceCatalog(store.keyspaces()).write(header);
        store.keyspaces().all().stream().filter(keyspace -> keyspace.size() > 0).forEach(header::announce);
        header.finish();
        capture = Capture.start(store, Lane::new);
        var unused = capture.finished().thenRun(() -> runs.add(List.of()));
    }

    /** What a command that writes must wait for, if the channel is too far behind. */
    public @Nullable CompletableFuture<Void> backlog() {
        return backlog;
    }

    /** Blocks until all is written. However it ends, the store is then ready for another snapshot. */
    public void writeTo(WritableByteChannel channel) throws IOException {
        try {
            for (List<Buffer> run = runs.take(); !run.isEmpty(); run = runs.take()) {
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
        for (List<Buffer> run; (run = runs.poll()) != null; ) {
            run.forEach(Buffer::close);
        }
    }

    private void write(List<Buffer> run, WritableByteChannel channel) throws IOException {
        try {
            for (Buffer part : run) {
                write(part.content(), channel);
                long left = queuedBytes.addAndGet(-part.capacity());
                if (left < WALK_BYTES / 2 && left + part.capacity() >= WALK_BYTES / 2) {
                    capture.resume();
                }
                if (left < MAX_BYTES * 3 / 4) {
                    releaseWriters();
                }
                part.close();
            }
        } finally {
            run.forEach(Buffer::close);
        }
    }

    private void write(ByteBuffer bytes, WritableByteChannel channel) throws IOException {
        checksum = Crc64.update(checksum, bytes, 0, bytes.limit());
        while (bytes.hasRemaining()) {
            channel.write(bytes);
        }
    }

    private synchronized void enqueue(List<Buffer> run, long bytes) {
        if (queuedBytes.addAndGet(bytes) >= MAX_BYTES && backlog == null && failure == null) {
            backlog = new CompletableFuture<>();
        }
        runs.add(run);
    }

    private synchronized void releaseWriters() {
        CompletableFuture<Void> waiting = backlog;
        if (waiting != null) {
            backlog = null;
            waiting.complete(null);
        }
    }

    private final class Lane extends RdbOutput implements Capture.Sink {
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
        public void add(Entry entry, long rank) {
            if (failure != null) {
                return;
            }
            select(entry.keyspace());
            if (rank != 0) {
                auxiliary(KeyspaceCatalog.RANK, Long.toString(rank));
            }
            keyHeader(entry); value(entry);
            if (runBytes + bufferedBytes() >= RUN_BYTES) {
                endRun();
            }
        }

        @Override
        public boolean isFull() {
            return queuedBytes.get() >= WALK_BYTES && failure == null;
        }

        @Override
        public void finish() {
            endRun();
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

        private void endRun() {
            flush();
            if (!run.isEmpty()) {
                enqueue(run, runBytes);
            }
            run = new ArrayList<>();
            runBytes = 0;
            selected = null;
        }
    }
}
