package io.streu.cluster.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.testing.Client;
import io.streu.testing.Client.Failure;
import io.streu.testing.Cluster;
import io.streu.testing.ClusterClient;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Blocked clients in a cluster whose partitions move and fail over. */
@Tag("long")
@Timeout(240)
class QueuesTest {
    private static final int JOBS_PER_PHASE = 20;

    /** Jobs come so slowly that most of them find their consumer blocked. */
    private static final long PACE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    @TempDir
    Path folder;

    @Test
    void noAcknowledgedJobIsLostWhileTheClusterGrowsAndLosesANode() {
        try (Cluster cluster = new Cluster(folder, true, "save", "").grow(2);
                ExecutorService threads = Executors.newCachedThreadPool()) {
            cluster.run(0, "KEYSPACE CREATE jobs REPLICAS 1");
            cluster.awaitBalance();
            List<JobQueue> queues = IntStream.range(0, 12)
                    .mapToObj(i -> i % 2 == 0 ? new ListQueue("{list" + i + "}") : new StreamQueue("stream" + i))
                    .toList();
            List<CompletableFuture<Void>> workers = new ArrayList<>();
            try {
                queues.forEach(queue -> workers.addAll(queue.start(cluster, threads)));
                awaitProgress(cluster, queues);
                cluster.grow(1);
                awaitProgress(cluster, queues);
                cluster.end(ownerOf(cluster, queues.get(0).key));
                awaitProgress(cluster, queues);
                queues.forEach(queue -> queue.isProducing = false);
                cluster.eventually(
                        () -> queues.stream().flatMap(JobQueue::missing).toList(), List::isEmpty);
            } finally {
                queues.forEach(JobQueue::stop);
                workers.forEach(CompletableFuture::join);
            }
            assertThat(cluster.info(cluster.leader(), "lost_partitions")).isEqualTo("0");
            queues.forEach(queue -> System.out.println(queue.summary()));
        }
    }

    @Test
    void aBlockedClientIsRedirectedWhenItsPartitionMovesAndRefusedWhenItsNodeIsCutOff() {
        List<Client> waiters = new ArrayList<>();
        try (Cluster cluster = new Cluster(folder, false).grow(1);
                Client watcher = new Client(cluster.port(0))) {
            for (int i = 0; i < 40; i++) {
                waiters.add(new Client(cluster.port(0)));
                waiters.get(i)
                        .send(i % 2 == 0 ? "BLPOP key" + i + " 0\r\n" : "XREAD BLOCK 0 STREAMS key" + i + " $\r\n");
            }
            cluster.eventually(() -> watcher.info("blocked_clients"), count -> count == waiters.size());
            cluster.grow(2);
            List<Client> staying = new ArrayList<>();
            for (int i = 0; i < waiters.size(); i++) {
                if (watcher.run("EXISTS key" + i) instanceof Failure) {
                    assertThat(waiters.get(i).readRaw()).startsWith("-MOVED " + watcher.run("CLUSTER KEYSLOT key" + i));
                } else {
                    staying.add(waiters.get(i));
                }
            }
            assertThat(staying).hasSizeBetween(1, waiters.size() - 1);

            cluster.end(1);
            cluster.end(2);
            assertThat(staying.stream().map(Client::readRaw))
                    .allMatch(reply -> reply.matches("(?s)-(CLUSTERDOWN|MOVED).*"));
            cluster.eventually(() -> watcher.info("blocked_clients"), count -> count == 0);
        } finally {
            waiters.forEach(Client::close);
        }
    }

    private static int ownerOf(Cluster cluster, String key) {
        return cluster.eventually(
                () -> cluster.nodes().stream()
                        .filter(node -> cluster.run(node, "EXISTS " + key) instanceof Long)
                        .findFirst()
                        .orElse(-1),
                node -> node >= 0);
    }

    private static void awaitProgress(Cluster cluster, List<JobQueue> queues) {
        List<Integer> before = queues.stream().map(queue -> queue.done.size()).toList();
        for (int i = 0; i < queues.size(); i++) {
            int goal = before.get(i) + JOBS_PER_PHASE;
            cluster.eventually(queues.get(i).done::size, size -> size >= goal);
        }
    }

    /** One producer and one consumer. A job is done at least once: after any failure, the consumer looks for what it was given. */
    private abstract static class JobQueue {
        final String key;
        final Set<Object> done = ConcurrentHashMap.newKeySet();
        volatile boolean isProducing = true;
        private final Set<Object> acknowledged = ConcurrentHashMap.newKeySet();
        private final AtomicInteger numbers = new AtomicInteger();
        private final AtomicInteger deliveries = new AtomicInteger();
        private final AtomicInteger failures = new AtomicInteger();

        private volatile boolean isRunning = true;
        private boolean mustRecover;

        JobQueue(String key) {
            this.key = key;
        }

        abstract Object push(ClusterClient client, String job);

        abstract void consume(ClusterClient client);

        /** Does the jobs that were handed out and not finished. */
        abstract void recover(ClusterClient client);

        List<CompletableFuture<Void>> start(Cluster cluster, ExecutorService threads) {
            return Stream.<Consumer<ClusterClient>>of(this::produce, this::work)
                    .map(step -> CompletableFuture.runAsync(() -> repeat(cluster, step), threads))
                    .toList();
        }

        void stop() {
            isRunning = false;
        }

        void finish(Object job) {
            done.add(job);
            deliveries.incrementAndGet();
        }

        Stream<String> missing() {
            return acknowledged.stream().filter(job -> !done.contains(job)).map(job -> key + " " + job);
        }

        String summary() {
            return "%s: %d acknowledged, %d done, %d deliveries, %d requests failed"
                    .formatted(key, acknowledged.size(), done.size(), deliveries.get(), failures.get());
        }

        /** An error must be one that a client can retry. */
        static Object succeeded(Object reply) {
            if (reply instanceof Failure failure) {
                assertThat(failure.message()).matches("(MOVED|CLUSTERDOWN|TRYAGAIN) .*");
                throw new RefusedException();
            }
            return reply;
        }

        private void produce(ClusterClient client) {
            LockSupport.parkNanos(PACE_NANOS);
            if (isProducing) {
                String job = "job" + numbers.incrementAndGet();
                succeeded(push(client, job));
                acknowledged.add(job);
            }
        }

        private void work(ClusterClient client) {
            if (mustRecover) {
                recover(client);
            }
            mustRecover = true;
            consume(client);
            mustRecover = false;
        }

        private void repeat(Cluster cluster, Consumer<ClusterClient> step) {
            try (ClusterClient client = cluster.client("jobs")) {
                while (isRunning) {
                    try {
                        step.accept(client);
                    } catch (RefusedException | UncheckedIOException e) {
                        failures.incrementAndGet();
                        LockSupport.parkNanos(PACE_NANOS);
                    }
                }
            }
        }
    }

    private static final class ListQueue extends JobQueue {
        private final String taken;

        ListQueue(String key) {
            super(key);
            this.taken = key + ":taken";
        }

        @Override
        Object push(ClusterClient client, String job) {
            return client.call("RPUSH", key, job);
        }

        @Override
        void consume(ClusterClient client) {
            Object job = succeeded(client.call("BLMOVE", key, taken, "LEFT", "RIGHT", 1));
            if (job != null) {
                finish(client, job);
            }
        }

        @Override
        void recover(ClusterClient client) {
            ((List<?>) succeeded(client.call("LRANGE", taken, 0, -1))).forEach(job -> finish(client, job));
        }

        private void finish(ClusterClient client, Object job) {
            finish(job);
            succeeded(client.call("LREM", taken, 1, job));
        }
    }

    private static final class StreamQueue extends JobQueue {
        private boolean hasGroup;

        StreamQueue(String key) {
            super(key);
        }

        @Override
        Object push(ClusterClient client, String job) {
            return client.call("XADD", key, "*", "job", job);
        }

        @Override
        void consume(ClusterClient client) {
            if (!hasGroup) {
                Object reply = client.run("XGROUP CREATE " + key + " workers 0 MKSTREAM");
                if (!reply.toString().contains("BUSYGROUP")) {
                    succeeded(reply);
                }
                hasGroup = true;
            }
            Object reply = succeeded(client.run("XREADGROUP GROUP workers reader BLOCK 1000 STREAMS " + key + " >"));
            if (reply != null) {
                finishAll(client, part(part(reply, 0), 1));
            }
        }

        @Override
        void recover(ClusterClient client) {
            if (hasGroup) {
                finishAll(
                        client, part(succeeded(client.run("XAUTOCLAIM " + key + " workers heir 0 0 COUNT 100000")), 1));
            }
        }

        private void finishAll(ClusterClient client, Object entries) {
            for (Object entry : (List<?>) entries) {
                finish(part(part(entry, 1), 1));
                succeeded(client.call("XACK", key, "workers", part(entry, 0)));
            }
        }

        private static Object part(Object list, int index) {
            return ((List<?>) list).get(index);
        }
    }

    private static final class RefusedException extends RuntimeException {}
}
