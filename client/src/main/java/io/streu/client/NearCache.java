package io.streu.client;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads a keyspace through a cache in this process, which the server keeps up to date. Thread-safe. It needs Streu, or
 * Redis 6.
 *
 * <p>It has a connection of its own to each node, with {@code CLIENT TRACKING} on. A write through the cache is seen by
 * the next read. Any other write is seen once its invalidation has arrived, which {@link #awaitInvalidations} waits
 * for. When a connection closes or has not answered for a second, all that was read over it is dropped.
 *
 * <p>It keeps bytes and decodes them for each read, so callers may change what they get. That a key is absent is cached
 * too.
 *
 * @param <K> the type of keys
 * @param <V> the type of values, of hashes' values, and of sets' members
 */
public final class NearCache<K, V> implements AutoCloseable {
    /**
     * What a cache has done, and what it holds now.
     *
     * @param bytes an estimate of the heap that it takes
     */
    public record Stats(long hits, long misses, int keys, long bytes) {}

    private final Engine engine;
    private final CachedReplies cache;
    private final Runner runner;
    private final Codec<K> keys;
    private final Codec<V> values;
    private final AsyncKeyspace<K, V> commands;

    NearCache(Engine engine, String keyspace, Codec<K> keys, Codec<V> values, CachedReplies cache) {
        this.engine = engine;
        this.cache = cache;
        this.runner = new Caching(engine, keyspace, cache);
        this.keys = Codec.of(key -> keys.encode(key).clone(), keys::decode);
        this.values = Codec.of(values::encode, bytes -> values.decode(bytes.clone()));
        this.commands = new AsyncKeyspace<>(engine, keyspace, runner, this.keys, this.values);
    }

    public Optional<V> get(K key) {
        return commands.get(key).join();
    }

    /** The values in the order of the keys. Those that are not cached are fetched side by side, and not atomically. */
    public List<Optional<V>> getAll(List<? extends K> many) {
        List<Request> reads = many.stream()
                .map(key -> Request.read("GET", (Object) keys.encode(key)))
                .toList();
        return runner.run(
                        reads,
                        replies -> replies.stream()
                                .map(reply -> Replies.optional(reply, found -> values.decode(found.bytes())))
                                .toList())
                .join();
    }

    public boolean contains(K key) {
        return commands.contains(key).join();
    }

    public Optional<V> getField(K key, String field) {
        return commands.getField(key, field).join();
    }

    /** All of a hash, which is empty if the key is absent. */
    public Map<String, V> getFields(K key) {
        return commands.getFields(key).join();
    }

    public boolean hasMember(K key, V member) {
        return commands.hasMember(key, member).join();
    }

    public Set<V> getMembers(K key) {
        return commands.getMembers(key).join();
    }

    /** Sets a key in the server, and removes any expiry. */
    public void put(K key, V value) {
        commands.put(key, value).join();
    }

    public void put(K key, V value, Duration ttl) {
        commands.put(key, value, ttl).join();
    }

    /** Deletes a key of any type in the server, and answers whether it was there. */
    public boolean remove(K key) {
        return commands.remove(key).join();
    }

    /** Returns when the cache holds nothing that a write has outdated which was answered before this call. */
    public void awaitInvalidations() {
        engine.await(() -> engine.catchUp(cache), 2 * engine.settings.timeoutNanos(), false);
    }

    public Stats stats() {
        return cache.stats();
    }

    /** Empties the cache and closes its connections. Closing the client does that too. */
    @Override
    public void close() {
        cache.close();
    }

    /** Answers reads from the cache where it can. The event loop adds the replies to the others. */
    private record Caching(Engine engine, String keyspace, CachedReplies cache) implements Runner {
        @Override
        public <T extends @Nullable Object> CompletableFuture<T> run(
                List<Request> requests, Function<List<Reply>, T> decoder) {
            if (cache.isClosed()) {
                throw new StreuException.Unavailable("the near cache is closed", false, null);
            }
            List<@Nullable Reply> cached = new ArrayList<>(requests.size());
            List<Request> missed = new ArrayList<>();
            for (Request request : requests) {
                Reply reply = request.isRead() ? cache.find(request) : null;
                cached.add(reply);
                if (reply == null) {
                    missed.add(request);
                }
            }
            Iterator<Reply> fetched = (missed.isEmpty() ? List.<Reply>of() : send(missed)).iterator();
            List<Reply> replies = new ArrayList<>(requests.size());
            for (Reply reply : cached) {
                replies.add(reply == null ? fetched.next() : reply);
            }
            return CompletableFuture.completedFuture(decoder.apply(replies));
        }

        @Override
        public <T extends @Nullable Object> CompletableFuture<T> runBlocking(
                Request request, Function<Reply, T> decoder) {
            throw new IllegalStateException("a near cache has no command that waits");
        }

        /** A write shares the link of the reads, so those that it outdates have been added by the time it is answered. */
        private List<Reply> send(List<Request> requests) {
            try {
                return Runner.Blocking.await(
                        engine, () -> Runner.submit(requests, request -> engine.submit(request, keyspace, cache)));
            } finally {
                requests.stream()
                        .filter(request -> !request.isRead())
                        .forEach(write -> cache.invalidate(requireNonNull(write.key())));
            }
        }
    }
}
