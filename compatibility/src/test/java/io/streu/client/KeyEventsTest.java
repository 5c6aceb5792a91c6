package io.streu.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Cluster;
import io.streu.testing.Relay;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class KeyEventsTest {
    private static final String SET_EVENTS = "__keyevent@0__:set";
    private static final List<String> KEYS =
            IntStream.range(0, 100).mapToObj(key -> "key" + key).toList();

    @TempDir
    Path folder;

    private final Queue<String> byChannel = new ConcurrentLinkedQueue<>();
    private final Queue<String> byPattern = new ConcurrentLinkedQueue<>();

    /** The subscriber sends no command, so no redirect tells it of a change. */
    @Test
    void eachEventAndEachMessageIsHeardOnceWhileNodesComeAndGo() {
        try (Cluster cluster = new Cluster(folder, false, "notify-keyspace-events", "E$").grow(2);
                StreuClient subscriber = StreuClient.connect("valkey://127.0.0.1:" + cluster.port(0));
                StreuClient writer = StreuClient.connect("redis://127.0.0.1:" + cluster.port(1))) {
            subscriber.subscribe(SET_EVENTS, Codec.TEXT, byChannel::add);
            subscriber.subscribeToPattern("*", Codec.TEXT, (channel, text) -> byPattern.add(text));
            requireEachOnce(writer);

            cluster.grow(1);
            await().until(() -> cluster.run(2, "PUBSUB NUMPAT").equals(1L)
                    && cluster.run(2, "PUBSUB CHANNELS").equals(List.of(SET_EVENTS)));
            requireEachOnce(writer);

            cluster.run(1, "CLUSTER DRAIN " + cluster.id(0));
            cluster.awaitBalance();
            await().until(() -> cluster.run(0, "PUBSUB NUMPAT").equals(0L));
            cluster.end(0);
            requireEachOnce(writer);
        }
    }

    @Test
    void aSubscriberWhoseSeedWasLoadingFindsTheOtherNodes() throws IOException {
        AtomicBoolean isLoading = new AtomicBoolean(true);
        Relay.Tap loadingOnce = (bytes, isReply) ->
                isReply && new String(bytes, US_ASCII).contains(":16383") && isLoading.getAndSet(false)
                        ? "-LOADING Redis is loading the dataset in memory\r\n".getBytes(US_ASCII)
                        : bytes;
        try (Cluster cluster = new Cluster(folder, false).grow(1);
                Relay seed = new Relay(cluster.port(0), () -> loadingOnce);
                StreuClient subscriber = StreuClient.connect("redis://127.0.0.1:" + seed.port())) {
            assertThat(subscriber.isCluster()).isFalse();
            subscriber.subscribe(SET_EVENTS, Codec.TEXT, byChannel::add);
            cluster.grow(1);
            await().until(() -> cluster.run(1, "PUBSUB CHANNELS").equals(List.of(SET_EVENTS)));
        }
    }

    private void requireEachOnce(StreuClient writer) {
        byChannel.clear();
        byPattern.clear();
        writer.publish("news", Codec.TEXT, "hello");
        KEYS.forEach(key -> writer.keyspace().put(key, "v"));
        await().untilAsserted(() -> {
            assertThat(byChannel).containsExactlyInAnyOrderElementsOf(KEYS);
            assertThat(byPattern).hasSize(KEYS.size() + 1).containsAll(KEYS).containsOnlyOnce("hello");
        });
    }
}
