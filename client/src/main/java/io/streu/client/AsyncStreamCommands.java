package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The commands on streams, as futures. Thread-safe.
 *
 * <p>A method with a {@code maxWait} waits in the server for an entry, and its result is empty if none comes. In a cluster, the keys of one call
 * must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of the fields' values
 */
public final class AsyncStreamCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncStreamCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    /** Appends an entry, and answers the id that the server gave it. */
    public CompletableFuture<StreamId> add(K key, Map<String, ? extends V> fields) {
        return adding(key, fields, StreamAddOptions.DEFAULT).run(StreamId::of);
    }

    /** Answers the entry's id, or nothing if the stream is missing and was not to be made. */
    public CompletableFuture<Optional<StreamId>> add(K key, Map<String, ? extends V> fields, StreamAddOptions options) {
        return adding(key, fields, options).run(reply -> Replies.optional(reply, StreamId::of));
    }

    public CompletableFuture<Long> length(K key) {
        return commands.read("XLEN").key(key).runForLong();
    }

    /** Returns at most so many entries between two ids, both included, with the oldest first. */
    public CompletableFuture<List<StreamEntry<V>>> range(K key, StreamId min, StreamId max, long count) {
        return commands.read("XRANGE").key(key).words(min, max, "COUNT", count).run(this::entries);
    }

    /** Returns at most so many entries between two ids, both included, with the newest first. */
    public CompletableFuture<List<StreamEntry<V>>> reverseRange(K key, StreamId min, StreamId max, long count) {
        return commands.read("XREVRANGE")
                .key(key)
                .words(max, min, "COUNT", count)
                .run(this::entries);
    }

    /**
     * Returns the id of the newest entry, or {@link StreamId#MIN} if there is none. To read only what is added from now on, read after it. Unlike
     * {@code $}, it misses nothing if the read has to be sent again.
     */
    public CompletableFuture<StreamId> lastId(K key) {
        return commands.read("XREVRANGE")
                .key(key)
                .words("+", "-", "COUNT", 1)
                .run(reply -> reply.list().isEmpty()
                        ? StreamId.MIN
                        : StreamId.of(reply.at(0).at(0)));
    }

    /** Returns at most so many of the entries that follow an id. */
    public CompletableFuture<List<StreamEntry<V>>> read(K key, StreamId after, long count) {
        return reading(Map.of(key, after), count, null).run(reply -> StreamEntry.ofOneStream(reply, commands.values()));
    }

    public CompletableFuture<List<StreamEntry<V>>> read(K key, StreamId after, long count, Duration maxWait) {
        return reading(Map.of(key, after), count, maxWait)
                .run(reply -> StreamEntry.ofOneStream(reply, commands.values()));
    }

    /** Reads each stream after its id. The count is for each stream, and those with nothing to read are left out. */
    public CompletableFuture<List<Keyed<K, List<StreamEntry<V>>>>> readAll(
            Map<? extends K, StreamId> after, long count) {
        return reading(after, count, null).run(reply -> StreamEntry.byStream(reply, commands));
    }

    public CompletableFuture<List<Keyed<K, List<StreamEntry<V>>>>> readAll(
            Map<? extends K, StreamId> after, long count, Duration maxWait) {
        return reading(after, count, maxWait).run(reply -> StreamEntry.byStream(reply, commands));
    }

    /** Answers how many were there. */
    public CompletableFuture<Long> remove(K key, Collection<StreamId> ids) {
        Command<K, V> command = commands.write("XDEL").key(key);
        return command.each(ids, command::word).runForCount();
    }

    /** Answers how many entries it removed. */
    public CompletableFuture<Long> trim(K key, StreamTrim trim) {
        return commands.write("XTRIM").key(key).options(trim.words()).runForLong();
    }

    /** Sets the id above which new entries must lie. */
    public CompletableFuture<@Nullable Void> setLastId(K key, StreamId id) {
        return commands.write("XSETID").key(key).word(id).runForNothing();
    }

    /** Also sets the two figures from which the lag of a group is computed. */
    public CompletableFuture<@Nullable Void> setLastId(K key, StreamId id, long entriesAdded, StreamId maxDeletedId) {
        return commands.write("XSETID")
                .key(key)
                .words(id, "ENTRIESADDED", entriesAdded, "MAXDELETEDID", maxDeletedId)
                .runForNothing();
    }

    /** The server refuses a missing key. */
    public CompletableFuture<StreamInfo<V>> info(K key) {
        return commands.read("XINFO").word("STREAM").key(key).run(reply -> StreamInfo.of(reply, commands.values()));
    }

    private Command<K, V> adding(K key, Map<String, ? extends V> fields, StreamAddOptions options) {
        return options.addTo(commands.write("XADD").key(key)).fields(fields);
    }

    private Command<K, V> reading(Map<? extends K, StreamId> after, long count, @Nullable Duration maxWait) {
        Command<K, V> command = commands.read("XREAD").words("COUNT", count);
        if (maxWait != null) {
            command.word("BLOCK").waitMillis(maxWait);
        }
        return command.word("STREAMS").keys(after.keySet()).options(List.copyOf(after.values()));
    }

    private List<StreamEntry<V>> entries(Reply reply) {
        return StreamEntry.listOf(reply, commands.values());
    }
}
