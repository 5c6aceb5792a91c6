package io.streu.cluster.transport;

import static org.awaitility.Awaitility.await;

import io.streu.testing.Client;
import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Concurrent clients that record what they see. One that gets no reply goes on without it, and records it when it comes. */
final class Witnesses implements AutoCloseable {
    private static final int KEYS = 96;
    private static final int CLIENTS = 4;

    final AtomicLong answered = new AtomicLong();
    private final Cluster cluster;
    private final String keyspace;
    private final List<History> histories =
            Stream.generate(History::new).limit(KEYS).toList();
    private final Queue<ClusterClient> idle = new ConcurrentLinkedQueue<>();
    private final AtomicLong values = new AtomicLong();
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final List<Future<?>> clients = new ArrayList<>();
    private volatile boolean stopping;

    Witnesses(Cluster cluster, String keyspace) {
        this.cluster = cluster;
        this.keyspace = keyspace;
    }

    void start(Random seeds) {
        for (int client = 0; client < CLIENTS; client++) {
            Random random = new Random(seeds.nextLong());
            clients.add(threads.submit(() -> {
                while (!stopping) {
                    int key = random.nextInt(KEYS);
                    boolean writes = random.nextInt(3) == 0;
                    CompletableFuture.supplyAsync(() -> attempt(key, writes), threads)
                            .completeOnTimeout(false, 200, TimeUnit.MILLISECONDS)
                            .join();
                    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2));
                }
            }));
        }
    }

    void visitEveryKey(boolean writes) {
        IntStream.range(0, KEYS)
                .forEach(key -> await().atMost(Duration.ofMinutes(1))
                        .pollDelay(Duration.ZERO)
                        .pollInterval(Duration.ofMillis(1))
                        .until(() -> attempt(key, writes)));
    }

    /** Stops, and reads every key once more. */
    List<String> violations() throws Exception {
        stopping = true;
        for (Future<?> client : clients) {
            client.get();
        }
        threads.close();
        visitEveryKey(false);
        return histories.stream()
                .flatMap(history -> history.violation().stream())
                .toList();
    }

    @Override
    public void close() {
        stopping = true;
        threads.shutdownNow();
        idle.forEach(ClusterClient::close);
    }

    /** An error means that nothing was done, so a refused value must never be seen. */
    private boolean attempt(int key, boolean writes) {
        ClusterClient client = Objects.requireNonNullElseGet(idle.poll(), () -> cluster.client(keyspace));
        String value = "" + values.incrementAndGet();
        long start = System.nanoTime();
        try {
            Object reply = client.run(writes ? "SET key" + key + " " + value : "GET key" + key);
            if (reply instanceof Client.Failure) {
                return false;
            }
            if (writes) {
                histories.get(key).wrote(value, start, System.nanoTime());
            } else {
                histories.get(key).read(reply, start, System.nanoTime());
            }
            answered.incrementAndGet();
            return true;
        } catch (UncheckedIOException e) {
            if (writes) {
                histories.get(key).wrote(value, start, History.NEVER);
            }
            return false;
        } finally {
            idle.add(client);
        }
    }
}
