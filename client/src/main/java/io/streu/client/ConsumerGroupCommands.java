package io.streu.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;

/**
 * The commands on the consumer groups of streams, as blocking calls. Thread-safe.
 *
 * <p>A method with a {@code maxWait} waits in the server for an entry, and its result is empty if none comes. In a cluster, the keys of one call
 * must share a slot.
 *
 * @param <K> the type of keys
 * @param <V> the type of the fields' values
 */
public final class ConsumerGroupCommands<K, V> {
    private final AsyncConsumerGroupCommands<K, V> blocking;

    ConsumerGroupCommands(AsyncConsumerGroupCommands<K, V> blocking) {
        this.blocking = blocking;
    }

    /** Makes a group that gets the entries added from now on, and the stream if it is missing. A name in use is refused with {@code BUSYGROUP}. */
    public void create(K key, String group) {
        blocking.create(key, group).join();
    }

    /** Makes a group that gets the entries after an id, and the stream if it is missing. */
    public void create(K key, String group, StreamId after) {
        blocking.create(key, group, after).join();
    }

    /** Lets a group go on after this id. */
    public void setLastDeliveredId(K key, String group, StreamId id) {
        blocking.setLastDeliveredId(key, group, id).join();
    }

    /** Also sets how many entries the group has read, from which its lag is computed. */
    public void setLastDeliveredId(K key, String group, StreamId id, long entriesRead) {
        blocking.setLastDeliveredId(key, group, id, entriesRead).join();
    }

    /** Answers whether the group was there. */
    public boolean destroy(K key, String group) {
        return blocking.destroy(key, group).join();
    }

    /** Answers whether the consumer is new. Reading makes one too. */
    public boolean createConsumer(K key, GroupConsumer consumer) {
        return blocking.createConsumer(key, consumer).join();
    }

    /** Answers how many pending entries the consumer had. They are no longer pending. */
    public long removeConsumer(K key, GroupConsumer consumer) {
        return blocking.removeConsumer(key, consumer).join();
    }

    /** Takes at most so many entries that the group has not delivered yet. */
    public List<StreamEntry<V>> read(K key, GroupConsumer consumer, long count) {
        return blocking.read(key, consumer, count).join();
    }

    public List<StreamEntry<V>> read(K key, GroupConsumer consumer, long count, Duration maxWait) {
        return blocking.read(key, consumer, count, maxWait).join();
    }

    /** Reads several streams. The count is for each stream, and those with nothing new are left out. */
    public List<Keyed<K, List<StreamEntry<V>>>> readAll(List<? extends K> keys, GroupConsumer consumer, long count) {
        return blocking.readAll(keys, consumer, count).join();
    }

    public List<Keyed<K, List<StreamEntry<V>>>> readAll(
            List<? extends K> keys, GroupConsumer consumer, long count, Duration maxWait) {
        return blocking.readAll(keys, consumer, count, maxWait).join();
    }

    /** Delivers again the entries after an id that this consumer has got and not acknowledged. */
    public List<StreamEntry<V>> readPending(K key, GroupConsumer consumer, StreamId after, long count) {
        return blocking.readPending(key, consumer, after, count).join();
    }

    /** Answers how many were pending. */
    public long acknowledge(K key, String group, Collection<StreamId> ids) {
        return blocking.acknowledge(key, group, ids).join();
    }

    public PendingSummary pendingSummary(K key, String group) {
        return blocking.pendingSummary(key, group).join();
    }

    public List<PendingEntry> pending(K key, String group, PendingQuery query) {
        return blocking.pending(key, group, query).join();
    }

    /** Hands pending entries over to a consumer, and returns those that it got. */
    public List<StreamEntry<V>> claim(K key, GroupConsumer consumer, Collection<StreamId> ids, ClaimOptions options) {
        return blocking.claim(key, consumer, ids, options).join();
    }

    /** Claims as {@link #claim} does, but returns only ids, and does not count a delivery. */
    public List<StreamId> claimIds(K key, GroupConsumer consumer, Collection<StreamId> ids, ClaimOptions options) {
        return blocking.claimIds(key, consumer, ids, options).join();
    }

    /** Claims at most so many entries from an id on that have been pending for at least {@code minIdle}. */
    public ClaimPage<StreamEntry<V>> autoClaim(
            K key, GroupConsumer consumer, Duration minIdle, StreamId start, long count) {
        return blocking.autoClaim(key, consumer, minIdle, start, count).join();
    }

    /** Claims as {@link #autoClaim} does, but returns only ids, and does not count a delivery. */
    public ClaimPage<StreamId> autoClaimIds(
            K key, GroupConsumer consumer, Duration minIdle, StreamId start, long count) {
        return blocking.autoClaimIds(key, consumer, minIdle, start, count).join();
    }

    public List<GroupInfo> groups(K key) {
        return blocking.groups(key).join();
    }

    public List<ConsumerInfo> consumers(K key, String group) {
        return blocking.consumers(key, group).join();
    }
}
