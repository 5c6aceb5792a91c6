package io.streu.store;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Hands over every key as it was at one moment, while the store goes on changing.
 *
 * <p>Each record has a <em>mark</em> bit, which is normally that of its shard. A capture flips the shards' marks, so
 * that all their records count as unsaved at once. Maintenance then walks the shards, and gives each unsaved record to
 * a sink and marks it. A key that is about to change while it is still unsaved is handed over first. New records start
 * out marked, so they are left out. A store has one capture at a time.
 */
public final class Capture implements ChangeListener {
    /** Receives the keys of one stripe. It is called under that stripe's lock. */
    public interface Sink {
        /**
         * The entry may only be read.
         *
         * @param keyspace where the key was when the capture began, which after a swap is not the entry's keyspace
         * @param rank the key's place in a linked keyspace's order, and otherwise 0
         */
        void add(Keyspace keyspace, Entry entry, long rank);

        /** Whether the walk should wait for {@link Capture#resume}. Keys that change are added even so. */
        boolean isFull();

        /** Nothing more will be added. */
        void finish();
    }

    private final Store store;
    private final Sink[] sinks;
    private final AtomicInteger busyStripes;
    private final CompletableFuture<Void> finished = new CompletableFuture<>();

    private Capture(Store store, Supplier<Sink> newSink) {
        this.store = store;
        this.sinks = Stream.generate(newSink).limit(store.stripes.length).toArray(Sink[]::new);
        this.busyStripes = new AtomicInteger(sinks.length);
    }

    /** Needs every lock, and the last capture must have finished. */
    public static Capture start(Store store, Supplier<Sink> newSink) {
        if (Stream.of(store.stripes).anyMatch(stripe -> stripe.capture != null)) {
            throw new IllegalStateException("another capture is running");
        }
        Capture capture = new Capture(store, newSink);
        store.addListener(capture);
        for (Stripe stripe : store.stripes) {
            stripe.capture = capture;
            stripe.shards.stream().filter(shard -> shard.role() != Role.PASSIVE).forEach(Shard::beginCapture);
        }
        capture.resume();
        return capture;
    }

    /** Completes, under a lock, when every sink is finished. */
    public CompletableFuture<Void> finished() {
        return finished;
    }

    /** Says, from any thread, that the sinks have room again. */
    public void resume() {
        for (Stripe stripe : store.stripes) {
            stripe.wakeMaintenance.run();
        }
    }

    /** Saves a key that is about to change, unless it has expired and so would be of no use to a later reader. */
    @Override
    public void before(Entry entry, Change change) {
        if (entry.exists() && entry.claim() && change != Change.EXPIRED) {
            sinkOf(entry.stripe()).add(entry.shard().capturedKeyspace, entry, entry.rank());
        }
    }

    public Sink sinkOf(Stripe stripe) {
        return sinks[stripe.number];
    }

    public void finish(Stripe stripe) {
        stripe.capture = null;
        sinkOf(stripe).finish();
        if (busyStripes.decrementAndGet() == 0) {
            store.removeListener(this);
            finished.complete(null);
        }
    }
}
