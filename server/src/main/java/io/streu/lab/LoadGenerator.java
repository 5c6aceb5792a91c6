package io.streu.lab;

import io.streu.client.AsyncKeyspace;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import org.HdrHistogram.SynchronizedHistogram;

/**
 * Sends requests on a schedule, whatever the server does. Latency counts from when a request was due, so a stall shows
 * in every request that it held up: there is no coordinated omission.
 */
final class LoadGenerator {
    private static final String VALUE = "x".repeat(32);
    private static final int MAX_PENDING = 50_000;

    /** The requests that were due in one second. */
    record Second(SynchronizedHistogram micros, LongAdder hits, LongAdder misses, LongAdder errors) {}

    private final AsyncKeyspace<String, String> keyspace;
    private final String prefix = "streu-lab:" + UUID.randomUUID() + ":";
    private final Duration lifetime;
    private final Semaphore room = new Semaphore(MAX_PENDING);
    private final long start = System.nanoTime();
    final List<Second> seconds = new ArrayList<>();

    LoadGenerator(AsyncKeyspace<String, String> keyspace, Duration lifetime) {
        this.keyspace = keyspace;
        this.lifetime = lifetime;
    }

    /** A read that misses is followed by a write, as with any cache. */
    void runSecond(int rate, IntSupplier keys, BooleanSupplier reads) {
        long from = start + TimeUnit.SECONDS.toNanos(seconds.size());
        Second second = new Second(new SynchronizedHistogram(2), new LongAdder(), new LongAdder(), new LongAdder());
        seconds.add(second);
        for (int i = 0; i < rate; i++) {
            long due = from + TimeUnit.SECONDS.toNanos(i) / rate;
            while (System.nanoTime() - due < 0) {
                LockSupport.parkNanos(due - System.nanoTime());
            }
            String key = prefix + keys.getAsInt();
            boolean read = reads.getAsBoolean();
            if (!room.tryAcquire()) {
                second.errors.increment();
                continue;
            }
            var unused = (read ? read(key, second) : write(key)).whenComplete((done, failure) -> {
                second.micros.recordValue(TimeUnit.NANOSECONDS.toMicros(System.nanoTime() - due));
                second.errors.add(failure == null ? 0 : 1);
                room.release();
            });
        }
    }

    /** Each call has a deadline, so this ends. */
    void awaitReplies() throws InterruptedException {
        room.acquire(MAX_PENDING);
    }

    private CompletableFuture<Boolean> read(String key, Second second) {
        return keyspace.get(key).thenCompose(value -> {
            (value.isPresent() ? second.hits : second.misses).increment();
            return value.isPresent() ? CompletableFuture.completedFuture(true) : write(key);
        });
    }

    private CompletableFuture<Boolean> write(String key) {
        return keyspace.put(key, VALUE, lifetime).thenApply(done -> true);
    }
}
