package io.streu.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Writes and deletes keys on a thread of its own, and fails if any reply differs from what it has been told before. */
public final class Churn implements AutoCloseable {
    private final Cluster cluster;
    private final Object keyspace;
    private final boolean retries;
    private final Map<String, String> values = new HashMap<>();
    private final AtomicLong requests = new AtomicLong();
    private final CompletableFuture<Void> work;
    private volatile boolean stopping;

    /** It also fails at any error, and at a connection that breaks. */
    public Churn(Cluster cluster, Object keyspace) {
        this(cluster, keyspace, false);
    }

    private Churn(Cluster cluster, Object keyspace, boolean retries) {
        this.retries = retries;
        this.cluster = cluster;
        this.keyspace = keyspace;
        this.work = CompletableFuture.runAsync(
                this::churn, task -> Thread.ofPlatform().start(task));
        awaitRequests(2000);
    }

    /** For a cluster whose nodes stop meanwhile. */
    public static Churn thatRetries(Cluster cluster, Object keyspace) {
        return new Churn(cluster, keyspace, true);
    }

    public void awaitRequests(int count) {
        long wanted = requests.get() + count;
        cluster.eventually(requests::get, made -> made >= wanted || work.isDone());
    }

    /** Stops, and reads every key once more. */
    @Override
    public void close() {
        stopping = true;
        work.join();
        try (ClusterClient client = cluster.client(keyspace)) {
            values.forEach((key, value) ->
                    assertThat(client.insist("GET " + key)).as(key).isEqualTo(value));
        }
    }

    private void churn() {
        Random random = new Random(2);
        try (ClusterClient client = cluster.client(keyspace)) {
            while (!stopping) {
                String key = "churn" + random.nextInt(3000);
                String value = random.nextInt(4) == 0 ? null : "" + requests.get();
                swap(client, key, values.put(key, value), value);
                requests.incrementAndGet();
            }
        }
    }

    /** After a connection has broken, the first try may have taken effect or not. */
    private void swap(ClusterClient client, String key, String old, String value) {
        String line = value == null ? "GETDEL " + key : "GETSET " + key + " " + value;
        try {
            Object reply = client.run(line);
            if (!retries || !(reply instanceof Client.Failure)) {
                assertThat(reply).as(key).isEqualTo(old);
                return;
            }
        } catch (UncheckedIOException e) {
            if (!retries) {
                throw e;
            }
        }
        assertThat(client.insist(line)).as(key).isIn(Arrays.asList(old, value));
    }
}
