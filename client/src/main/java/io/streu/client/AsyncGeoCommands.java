package io.streu.client;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The commands on geospatial indexes, as futures. Thread-safe.
 *
 * <p>An index is a sorted set, whose commands count and remove its members. In a cluster, the keys of one call must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of members
 */
public final class AsyncGeoCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncGeoCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    /** Adds or moves a member, and answers whether it is new. */
    public CompletableFuture<Boolean> add(K key, V member, GeoPoint point, AddOption... options) {
        return adding(key, Map.of(member, point), options).runForBoolean();
    }

    /** Answers how many are new. */
    public CompletableFuture<Long> addAll(K key, Map<? extends V, GeoPoint> points, AddOption... options) {
        return adding(key, points, options).runForCount();
    }

    /** Returns the points in the order of the members. They are stored to within about a meter. */
    public CompletableFuture<List<Optional<GeoPoint>>> positions(K key, List<? extends V> members) {
        return commands.read("GEOPOS")
                .key(key)
                .values(members)
                .runForEach(reply -> Replies.optional(reply, GeoPoint::of));
    }

    /** Returns the geohashes in the order of the members. */
    public CompletableFuture<List<Optional<String>>> hashes(K key, List<? extends V> members) {
        return commands.read("GEOHASH")
                .key(key)
                .values(members)
                .runForEach(reply -> Replies.optional(reply, Reply::text));
    }

    /** The result is empty if either member is missing. */
    public CompletableFuture<Optional<Double>> distance(K key, V from, V to, GeoUnit unit) {
        return commands.read("GEODIST")
                .key(key)
                .value(from)
                .value(to)
                .word(unit.word)
                .run(Replies::optionalDouble);
    }

    public CompletableFuture<List<GeoMatch<V>>> search(K key, GeoPoint center, GeoQuery query) {
        return find(from(center, commands.read("GEOSEARCH").key(key)), query);
    }

    /** Searches around a member, which is among the matches. */
    public CompletableFuture<List<GeoMatch<V>>> searchAround(K key, V center, GeoQuery query) {
        return find(commands.read("GEOSEARCH").key(key).word("FROMMEMBER").value(center), query);
    }

    /** Replaces the destination with the matches in the source, and answers their number. */
    public CompletableFuture<Long> storeSearch(K destination, K source, GeoPoint center, GeoQuery query) {
        return store(
                from(center, commands.write("GEOSEARCHSTORE").key(destination).key(source)), query);
    }

    /** Stores the matches around a member, and answers their number. */
    public CompletableFuture<Long> storeSearchAround(K destination, K source, V center, GeoQuery query) {
        return store(
                commands.write("GEOSEARCHSTORE")
                        .key(destination)
                        .key(source)
                        .word("FROMMEMBER")
                        .value(center),
                query);
    }

    private Command<K, V> adding(K key, Map<? extends V, GeoPoint> points, AddOption... options) {
        Command<K, V> command = commands.write("GEOADD").key(key).options(AddOption.words(options));
        return command.each(
                points.entrySet(),
                entry -> command.words(
                                entry.getValue().longitude(), entry.getValue().latitude())
                        .value(entry.getKey()));
    }

    private Command<K, V> from(GeoPoint center, Command<K, V> command) {
        return command.words("FROMLONLAT", center.longitude(), center.latitude());
    }

    private CompletableFuture<List<GeoMatch<V>>> find(Command<K, V> command, GeoQuery query) {
        return command.options(query.words())
                .words("WITHDIST", "WITHCOORD")
                .run(reply -> Replies.list(reply, this::match));
    }

    private CompletableFuture<Long> store(Command<K, V> command, GeoQuery query) {
        return command.options(query.words())
                .wordsIf(query.storesDistances(), "STOREDIST")
                .runForLong();
    }

    private GeoMatch<V> match(Reply reply) {
        return new GeoMatch<>(commands.value(reply.at(0)), Replies.toDouble(reply.at(1)), GeoPoint.of(reply.at(2)));
    }
}
