package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The commands on the consumer groups of streams, as futures. Thread-safe.
 *
 * <p>A method with a {@code maxWait} waits in the server for an entry, and its result is empty if none comes. In a cluster, the keys of one call
 * must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of the fields' values
 */
public final class AsyncConsumerGroupCommands<K, V> {
    private final Commands<K, V> commands;

    AsyncConsumerGroupCommands(Commands<K, V> commands) {
        this.commands = commands;
    }

    /** Makes a group that gets the entries added from now on, and the stream if it is missing. A name in use is refused with {@code BUSYGROUP}. */
    public CompletableFuture<@Nullable Void> create(K key, String group) {
        return managing("CREATE", key, group).words("$", "MKSTREAM").runForNothing();
    }

    /** Makes a group that gets the entries after an id, and the stream if it is missing. */
    public CompletableFuture<@Nullable Void> create(K key, String group, StreamId after) {
        return managing("CREATE", key, group).words(after, "MKSTREAM").runForNothing();
    }

    /** Lets a group go on after this id. */
    public CompletableFuture<@Nullable Void> setLastDeliveredId(K key, String group, StreamId id) {
        return managing("SETID", key, group).word(id).runForNothing();
    }

    /** Also sets how many entries the group has read, from which its lag is computed. */
    public CompletableFuture<@Nullable Void> setLastDeliveredId(K key, String group, StreamId id, long entriesRead) {
        return managing("SETID", key, group)
                .words(id, "ENTRIESREAD", entriesRead)
                .runForNothing();
    }

    /** Answers whether the group was there. */
    public CompletableFuture<Boolean> destroy(K key, String group) {
        return managing("DESTROY", key, group).runForBoolean();
    }

    /** Answers whether the consumer is new. Reading makes one too. */
    public CompletableFuture<Boolean> createConsumer(K key, GroupConsumer consumer) {
        return managing("CREATECONSUMER", key, consumer.group())
                .word(consumer.name())
                .runForBoolean();
    }

    /** Answers how many pending entries the consumer had. They are no longer pending. */
    public CompletableFuture<Long> removeConsumer(K key, GroupConsumer consumer) {
        return managing("DELCONSUMER", key, consumer.group())
                .word(consumer.name())
                .runForLong();
    }

    /** Takes at most so many entries that the group has not delivered yet. */
    public CompletableFuture<List<StreamEntry<V>>> read(K key, GroupConsumer consumer, long count) {
        return reading(List.of(key), consumer, ">", count, null).run(this::ofOneStream);
    }

    public CompletableFuture<List<StreamEntry<V>>> read(K key, GroupConsumer consumer, long count, Duration maxWait) {
        return reading(List.of(key), consumer, ">", count, maxWait).run(this::ofOneStream);
    }

    /** Reads several streams. The count is for each stream, and those with nothing new are left out. */
    public CompletableFuture<List<Keyed<K, List<StreamEntry<V>>>>> readAll(
            List<? extends K> keys, GroupConsumer consumer, long count) {
        return reading(keys, consumer, ">", count, null).run(reply -> StreamEntry.byStream(reply, commands));
    }

    public CompletableFuture<List<Keyed<K, List<StreamEntry<V>>>>> readAll(
            List<? extends K> keys, GroupConsumer consumer, long count, Duration maxWait) {
        return reading(keys, consumer, ">", count, maxWait).run(reply -> StreamEntry.byStream(reply, commands));
    }

    /** Delivers again the entries after an id that this consumer has got and not acknowledged. */
    public CompletableFuture<List<StreamEntry<V>>> readPending(
            K key, GroupConsumer consumer, StreamId after, long count) {
        return reading(List.of(key), consumer, after.toString(), count, null).run(this::ofOneStream);
    }

    /** Answers how many were pending. */
    public CompletableFuture<Long> acknowledge(K key, String group, Collection<StreamId> ids) {
        Command<K, V> command = commands.write("XACK").key(key).word(group);
        return command.each(ids, command::word).runForCount();
    }

    public CompletableFuture<PendingSummary> pendingSummary(K key, String group) {
        return commands.read("XPENDING").key(key).word(group).run(PendingSummary::of);
    }

    public CompletableFuture<List<PendingEntry>> pending(K key, String group, PendingQuery query) {
        return query.addTo(commands.read("XPENDING").key(key).word(group))
                .run(reply -> Replies.list(reply, PendingEntry::of));
    }

    /** Hands pending entries over to a consumer, and returns those that it got. */
    public CompletableFuture<List<StreamEntry<V>>> claim(
            K key, GroupConsumer consumer, Collection<StreamId> ids, ClaimOptions options) {
        return options.addTo(claiming("XCLAIM", key, consumer), ids)
                .runForEach(entry -> StreamEntry.of(entry, commands.values()));
    }

    /** Claims as {@link #claim} does, but returns only ids, and does not count a delivery. */
    public CompletableFuture<List<StreamId>> claimIds(
            K key, GroupConsumer consumer, Collection<StreamId> ids, ClaimOptions options) {
        return options.addTo(claiming("XCLAIM", key, consumer), ids)
                .word("JUSTID")
                .runForEach(StreamId::of);
    }

    /** Claims at most so many entries from an id on that have been pending for at least {@code minIdle}. */
    public CompletableFuture<ClaimPage<StreamEntry<V>>> autoClaim(
            K key, GroupConsumer consumer, Duration minIdle, StreamId start, long count) {
        return autoClaiming(key, consumer, minIdle, start, count)
                .run(reply -> ClaimPage.of(reply, entries -> StreamEntry.listOf(entries, commands.values())));
    }

    /** Claims as {@link #autoClaim} does, but returns only ids, and does not count a delivery. */
    public CompletableFuture<ClaimPage<StreamId>> autoClaimIds(
            K key, GroupConsumer consumer, Duration minIdle, StreamId start, long count) {
        return autoClaiming(key, consumer, minIdle, start, count)
                .word("JUSTID")
                .run(reply -> ClaimPage.of(reply, StreamId::listOf));
    }

    public CompletableFuture<List<GroupInfo>> groups(K key) {
        return commands.read("XINFO").word("GROUPS").key(key).run(reply -> Replies.list(reply, GroupInfo::of));
    }

    public CompletableFuture<List<ConsumerInfo>> consumers(K key, String group) {
        return commands.read("XINFO")
                .word("CONSUMERS")
                .key(key)
                .word(group)
                .run(reply -> Replies.list(reply, ConsumerInfo::of));
    }

    private Command<K, V> managing(String subcommand, K key, String group) {
        return commands.write("XGROUP").word(subcommand).key(key).word(group);
    }

    private Command<K, V> reading(
            List<? extends K> keys, GroupConsumer consumer, String after, long count, @Nullable Duration maxWait) {
        Command<K, V> command = commands.write("XREADGROUP")
                .words("GROUP", consumer.group(), consumer.name(), "COUNT", count)
                .wordsIf(!consumer.acknowledges(), "NOACK");
        if (maxWait != null) {
            command.word("BLOCK").waitMillis(maxWait);
        }
        return command.word("STREAMS").keys(keys).options(Collections.nCopies(keys.size(), after));
    }

    private Command<K, V> claiming(String name, K key, GroupConsumer consumer) {
        return commands.write(name).key(key).words(consumer.group(), consumer.name());
    }

    private Command<K, V> autoClaiming(K key, GroupConsumer consumer, Duration minIdle, StreamId start, long count) {
        return claiming("XAUTOCLAIM", key, consumer).words(minIdle.toMillis(), start, "COUNT", count);
    }

    private List<StreamEntry<V>> ofOneStream(Reply reply) {
        return StreamEntry.ofOneStream(reply, commands.values());
    }
}
