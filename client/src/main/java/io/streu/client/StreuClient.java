package io.streu.client;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * A client for Streu or Redis, standalone or in a cluster. Thread-safe: make one, and share it.
 *
 * <pre>{@code
 * try (StreuClient streu = StreuClient.connect("redis://localhost:6379")) {
 *     Keyspace<String, String> users = streu.keyspace("users");
 *     users.put("ada", "1815", Duration.ofMinutes(5));
 *     Optional<String> born = users.get("ada");
 * }
 * }</pre>
 *
 * <p>Concurrent calls share one connection for each node and keyspace, and are pipelined. Every call has a deadline. A read whose connection
 * fails is sent again; a write never is, and {@link StreuException#isOutcomeUnknown} says whether it may have run.
 *
 * <p>A command that waits in the server, such as {@code BLPOP}, borrows a connection of its own, so it holds up no other call.
 */
public final class StreuClient implements AutoCloseable {
    final Engine engine;

    private final Subscriber subscriber;
    private final Watching watching;
    private final Loads loads = new Loads();

    private StreuClient(Settings settings) {
        engine = new Engine(settings);
        subscriber = new Subscriber(engine);
        watching = new Watching(engine);
        List<Node> seeds = settings.uri().seeds();
        try {
            engine.await(() -> engine.topology.discover(seeds), settings.timeoutNanos() * (seeds.size() + 1), false);
        } catch (RuntimeException e) {
            engine.close();
            throw e;
        }
    }

    /**
     * Connects with the usual settings.
     *
     * @param uri {@code redis://[[user]:password@]host[:port][,host[:port]...][/keyspace]}, or {@code rediss://} for TLS
     * @throws StreuException if none of the servers takes the client
     */
    public static StreuClient connect(String uri) {
        return builder(uri).connect();
    }

    /** The URI is as for {@link #connect}. */
    public static Builder builder(String uri) {
        return new Builder(Uri.parse(uri));
    }

    /** The URI's keyspace, or else database 0, with keys and values as text. */
    public Keyspace<String, String> keyspace() {
        return keyspace(engine.settings.uri().keyspace());
    }

    /** The keyspace of a name or number, with keys and values as text. It must exist by the time of the first call. */
    public Keyspace<String, String> keyspace(String name) {
        return keyspace(name, Codec.TEXT, Codec.TEXT);
    }

    public <K, V> Keyspace<K, V> keyspace(String name, Codec<K> keys, Codec<V> values) {
        return new Keyspace<>(engine, name, keys, values, loads, watching);
    }

    public Admin admin() {
        return new Admin(engine);
    }

    public boolean isCluster() {
        return engine.topology.isCluster();
    }

    public <T> void publish(String channel, Codec<T> codec, T message) {
        var unused = new Runner.Blocking(engine, "0")
                .run(List.of(Request.keyless("PUBLISH", false, channel, codec.encode(message))), replies -> true);
    }

    public <T> CompletableFuture<@Nullable Void> publishAsync(String channel, Codec<T> codec, T message) {
        return new Runner.Async(engine, "0")
                .<@Nullable Void>run(
                        List.of(Request.keyless("PUBLISH", false, channel, codec.encode(message))), replies -> null);
    }

    /** Returns once the server has confirmed it. All of a client's listeners get their messages one at a time, in order, and may block. */
    public <T> Subscription subscribe(String channel, Codec<T> codec, Consumer<? super T> listener) {
        return subscribe(
                new Subscriber.Topic(channel, Subscriber.Kind.CHANNEL),
                (name, payload) -> listener.accept(codec.decode(payload)));
    }

    /** The same for all channels that match a pattern such as {@code news.*}. The listener also gets the channel. */
    public <T> Subscription subscribeToPattern(String pattern, Codec<T> codec, BiConsumer<String, ? super T> listener) {
        return subscribe(
                new Subscriber.Topic(pattern, Subscriber.Kind.PATTERN),
                (name, payload) -> listener.accept(name, codec.decode(payload)));
    }

    /** Publishes on a shard channel. In a cluster, only the node that owns the channel's slot sees the message. */
    public <T> void publishSharded(String channel, Codec<T> codec, T message) {
        var unused = new Runner.Blocking(engine, "0")
                .runOne(Request.write("SPUBLISH", channel, codec.encode(message)), reply -> true);
    }

    /** Like {@link #subscribe}, for a shard channel. It follows the channel's slot, and misses the messages that come while it does. */
    public <T> Subscription subscribeSharded(String channel, Codec<T> codec, Consumer<? super T> listener) {
        return subscribe(
                new Subscriber.Topic(channel, Subscriber.Kind.SHARD_CHANNEL),
                (name, payload) -> listener.accept(codec.decode(payload)));
    }

    /** Ends the waits of blocking commands, fails the calls that are pending, closes every connection, and returns when the threads have ended. */
    @Override
    public void close() {
        engine.close();
    }

    private Subscription subscribe(Subscriber.Topic topic, BiConsumer<String, byte[]> consumer) {
        Subscriber.Listener listener = new Subscriber.Listener(consumer);
        Subscription subscription = () -> {
            listener.isClosed = true;
            engine.threads.tryOnLoop(() -> subscriber.remove(topic, listener));
        };
        try {
            engine.await(() -> subscriber.add(topic, listener), engine.settings.timeoutNanos(), false);
            return subscription;
        } catch (RuntimeException e) {
            subscription.close();
            throw e;
        }
    }

    /** Collects a client's settings. */
    public static final class Builder {
        private static final Duration MAX_TIMEOUT = Duration.ofDays(365);

        private Uri uri;
        private @Nullable SSLContext tls;
        private Duration timeout = Duration.ofSeconds(10);
        private int maxWaitingCalls = 100_000;
        private int maxBlockingCalls = 256;
        private long maxReplyBytes = Math.min(Runtime.getRuntime().maxMemory() / 4, 1L << 30);
        private @Nullable CallObserver observer;

        private Builder(Uri uri) {
            this.uri = uri;
        }

        /** Each call's deadline, and for how long a server may be silent. By default 10 seconds, which outlasts a failover. */
        public Builder timeout(Duration limit) {
            require(
                    limit.toMillis() > 0 && limit.compareTo(MAX_TIMEOUT) <= 0,
                    "the timeout must be from a millisecond to a year");
            timeout = limit;
            return this;
        }

        /** Logs in as this user, in place of the URI's. Neither text needs escaping. */
        public Builder credentials(String user, String password) {
            require(!user.isEmpty(), "a user's name cannot be empty; the usual one is \"default\"");
            uri = new Uri(uri.tls(), user, password.isEmpty() ? null : password, uri.seeds(), uri.keyspace());
            return this;
        }

        /** Turns TLS on, with these trusted authorities and client certificate. The host's name is verified. */
        public Builder tls(SSLContext context) {
            tls = context;
            return this;
        }

        /** Past so many unanswered calls, or 256 MB of them, a call fails at once. By default 100,000. */
        public Builder maxWaitingCalls(int calls) {
            require(calls > 0, "maxWaitingCalls must be positive");
            maxWaitingCalls = calls;
            return this;
        }

        /** Bounds the calls that wait in the server, and so their connections. One more fails at once. By default 256. */
        public Builder maxBlockingCalls(int calls) {
            require(calls > 0, "maxBlockingCalls must be positive");
            maxBlockingCalls = calls;
            return this;
        }

        /** A larger reply fails its connection. By default a quarter of the heap, and at most 1 GB. */
        public Builder maxReplyBytes(long bytes) {
            require(bytes > 0, "maxReplyBytes must be positive");
            maxReplyBytes = bytes;
            return this;
        }

        public Builder observer(CallObserver callObserver) {
            observer = callObserver;
            return this;
        }

        /** As {@link StreuClient#connect}. */
        public StreuClient connect() {
            return new StreuClient(settings());
        }

        /** Opens one plain connection to the URI's first server, with threads of its own. */
        public Session openSession() {
            Engine own = new Engine(settings());
            try {
                return Session.open(own, uri.seeds().get(0), uri.keyspace(), true);
            } catch (RuntimeException e) {
                own.close();
                throw e;
            }
        }

        private Settings settings() {
            return new Settings(
                    uri, tls, timeout.toNanos(), maxWaitingCalls, maxBlockingCalls, maxReplyBytes, observer);
        }

        private static void require(boolean condition, String complaint) {
            if (!condition) {
                throw new IllegalArgumentException(complaint);
            }
        }
    }
}
