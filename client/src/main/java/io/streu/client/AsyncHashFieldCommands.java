package io.streu.client;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The commands on hash fields that expire, as futures. Thread-safe.
 *
 * <p>A list of results is in the order of the fields. These commands need Streu, or Redis 8.
 *
 * @param <K> the type of keys
 * @param <V> the type of the fields' values
 */
public final class AsyncHashFieldCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncHashFieldCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    public CompletableFuture<List<ExpiryChange>> expire(K key, List<String> fields, Duration ttl) {
        return expire(key, fields, ttl, ExpiryCondition.ALWAYS);
    }

    public CompletableFuture<List<ExpiryChange>> expire(
            K key, List<String> fields, Duration ttl, ExpiryCondition condition) {
        return expiring(commands.write("HPEXPIRE").key(key).word(AsyncKeyspace.millis(ttl)), fields, condition);
    }

    public CompletableFuture<List<ExpiryChange>> expireAt(K key, List<String> fields, Instant time) {
        return expireAt(key, fields, time, ExpiryCondition.ALWAYS);
    }

    public CompletableFuture<List<ExpiryChange>> expireAt(
            K key, List<String> fields, Instant time, ExpiryCondition condition) {
        return expiring(commands.write("HPEXPIREAT").key(key).word(time.toEpochMilli()), fields, condition);
    }

    /** Removes the fields' expiry. */
    public CompletableFuture<List<ExpiryChange>> persist(K key, List<String> fields) {
        return forEach(fields, commands.write("HPERSIST").key(key), ExpiryChange::of);
    }

    /** A result is empty if the field is absent, or has no expiry. */
    public CompletableFuture<List<Optional<Duration>>> timeToLive(K key, List<String> fields) {
        return forEach(
                fields,
                commands.read("HPTTL").key(key),
                reply -> Replies.nonNegative(reply).map(Duration::ofMillis));
    }

    /** A result is empty if the field is absent, or has no expiry. */
    public CompletableFuture<List<Optional<Instant>>> expiryTime(K key, List<String> fields) {
        return forEach(
                fields,
                commands.read("HPEXPIRETIME").key(key),
                reply -> Replies.nonNegative(reply).map(Instant::ofEpochMilli));
    }

    public CompletableFuture<List<Optional<V>>> getAndExpire(K key, List<String> fields, Expiration expiration) {
        return forEach(
                fields, commands.write("HGETEX").key(key).options(expiration.whenGetting), commands::optionalValue);
    }

    public CompletableFuture<List<Optional<V>>> getAndRemove(K key, List<String> fields) {
        return forEach(fields, commands.write("HGETDEL").key(key), commands::optionalValue);
    }

    /** Sets fields together with their expiry. */
    public CompletableFuture<@Nullable Void> put(K key, Map<String, ? extends V> fields, Expiration expiration) {
        return putting(commands.write("HSETEX").key(key), fields, expiration).runForNothing();
    }

    /** Sets the fields only if none of them exists, and answers whether it did. */
    public CompletableFuture<Boolean> putIfAllAbsent(K key, Map<String, ? extends V> fields, Expiration expiration) {
        return putting(commands.write("HSETEX").key(key).word("FNX"), fields, expiration)
                .runForBoolean();
    }

    /** Sets the fields only if all of them exist, and answers whether it did. */
    public CompletableFuture<Boolean> putIfAllPresent(K key, Map<String, ? extends V> fields, Expiration expiration) {
        return putting(commands.write("HSETEX").key(key).word("FXX"), fields, expiration)
                .runForBoolean();
    }

    private CompletableFuture<List<ExpiryChange>> expiring(
            Command<K, V> command, List<String> fields, ExpiryCondition condition) {
        return forEach(fields, command.wordsIf(condition != ExpiryCondition.ALWAYS, condition.word), ExpiryChange::of);
    }

    private <T> CompletableFuture<List<T>> forEach(
            List<String> fields, Command<K, V> command, Function<Reply, T> decoder) {
        return command.words("FIELDS", fields.size())
                .each(fields, command::word)
                .runForEach(decoder);
    }

    private Command<K, V> putting(Command<K, V> command, Map<String, ? extends V> fields, Expiration expiration) {
        return command.options(expiration.whenSetting)
                .words("FIELDS", fields.size())
                .fields(fields);
    }
}
