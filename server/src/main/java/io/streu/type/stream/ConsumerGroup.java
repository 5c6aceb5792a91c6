package io.streu.type.stream;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Account;
import io.streu.memory.Memory;
import io.streu.memory.OutOfRoomException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A group's place in its stream, its consumers, and the entries that they have not acknowledged. Names stand for bytes, one for each character.
 *
 * <pre>
 * pending entry  | id 16 | time of delivery 8 | deliveries 8 | number of its consumer 4 |
 * </pre>
 */
final class ConsumerGroup {
    /** The count of entries read, when deletions or an arbitrary id have made it unknown. */
    static final long UNKNOWN = -1;

    /** Roughly what the objects of a group or a consumer take on the Java heap. */
    private static final int OBJECT_BYTES = 250;

    private static final int CHUNK_BYTES = 1024;
    private static final int TIME_OFFSET = IdTree.ID_BYTES;
    private static final int COUNT_OFFSET = TIME_OFFSET + Long.BYTES;
    private static final int OWNER_OFFSET = COUNT_OFFSET + Long.BYTES;
    private static final int PENDING_BYTES = OWNER_OFFSET + Integer.BYTES;

    /** One consumer, with the ids of its own pending entries. */
    static final class GroupConsumer {
        final String name;
        final IdTree pending;
        long seenAtMillis;
        private final int number;

        private GroupConsumer(String name, int number, IdTree pending) {
            this.name = name;
            this.number = number;
            this.pending = pending;
        }
    }

    final String name;
    final IdTree pending;
    final NavigableMap<String, GroupConsumer> consumers = new TreeMap<>();
    StreamId lastId = StreamId.MIN;
    long entriesRead;

    /** Where the entry with the last id was when it was handed out. It is only a guess, which saves a search. */
    long likelyRank;

    private final Account account;
    private final Map<Integer, GroupConsumer> byNumber = new HashMap<>();
    private int lastNumber;

    ConsumerGroup(Account account, String name) {
        this.account = account;
        this.name = name;
        this.pending = new IdTree(account, CHUNK_BYTES);
        account.charge(OBJECT_BYTES + (long) name.length());
    }

    /** Returns the consumer of this name, which is made if need be. */
    GroupConsumer consumer(String consumerName) {
        return consumers.computeIfAbsent(consumerName, absent -> {
            do {
                lastNumber++;
            } while (lastNumber == 0 || byNumber.containsKey(lastNumber));
            GroupConsumer consumer = new GroupConsumer(consumerName, lastNumber, new IdTree(account, CHUNK_BYTES));
            byNumber.put(consumer.number, consumer);
            account.charge(OBJECT_BYTES + (long) consumerName.length());
            return consumer;
        });
    }

    /** Removes a consumer with its pending entries. */
    void remove(GroupConsumer consumer) {
        consumer.pending.tree.forEach(
                0, consumer.pending.size(), false, (address, length) -> pending.remove(pending.idAt(address)));
        forget(consumer);
    }

    /** Frees everything. */
    void destroy() {
        List.copyOf(consumers.values()).forEach(this::forget);
        pending.tree.remove(0, pending.size());
        account.charge(-OBJECT_BYTES - (long) name.length());
    }

    Delivery deliveryAt(long address) {
        return new Delivery(
                pending.idAt(address), Memory.getLong(address + TIME_OFFSET), Memory.getLong(address + COUNT_OFFSET));
    }

    Delivery get(long rank) {
        return deliveryAt(pending.tree.addressOf(rank));
    }

    /** The consumer of the pending entry with a rank. It is null only while a group is being loaded. */
    @Nullable
    GroupConsumer ownerOf(long rank) {
        return byNumber.get(Memory.getInt(pending.tree.addressOf(rank) + OWNER_OFFSET));
    }

    /** Adds a pending entry that has no consumer yet, as RDB lists them. */
    void load(Delivery delivery) {
        pending.add(delivery.id(), PENDING_BYTES);
        write(delivery, 0);
    }

    /** Makes entries pending for a consumer, whoever had them: all of them, or none if memory runs out. */
    void assign(String consumerName, List<Delivery> deliveries) {
        boolean wasKnown = consumers.containsKey(consumerName);
        GroupConsumer consumer = consumer(consumerName);
        BitSet newInGroup = new BitSet();
        BitSet newForConsumer = new BitSet();
        try {
            for (int i = 0; i < deliveries.size(); i++) {
                newInGroup.set(i, pending.add(deliveries.get(i).id(), PENDING_BYTES));
                newForConsumer.set(i, consumer.pending.add(deliveries.get(i).id(), IdTree.ID_BYTES));
            }
        } catch (OutOfRoomException e) {
            newInGroup.stream().forEach(i -> pending.remove(deliveries.get(i).id()));
            newForConsumer.stream()
                    .forEach(i -> consumer.pending.remove(deliveries.get(i).id()));
            if (!wasKnown) {
                forget(consumer);
            }
            throw e;
        }
        for (Delivery delivery : deliveries) {
            int before = write(delivery, consumer.number);
            if (before != 0 && before != consumer.number) {
                requireNonNull(byNumber.get(before)).pending.remove(delivery.id());
            }
        }
    }

    /** Answers whether the entry was pending. */
    boolean acknowledge(StreamId id) {
        long rank = pending.find(id);
        if (rank >= 0) {
            requireNonNull(ownerOf(rank)).pending.remove(id);
            pending.tree.remove(rank, rank + 1);
        }
        return rank >= 0;
    }

    void copyFrom(ConsumerGroup other) {
        lastId = other.lastId;
        entriesRead = other.entriesRead;
        pending.tree.appendAll(other.pending.tree);
        for (GroupConsumer theirs : other.consumers.values()) {
            lastNumber = theirs.number - 1; // The copy needs the same number, which the pending entries hold.
            GroupConsumer copy = consumer(theirs.name);
            copy.seenAtMillis = theirs.seenAtMillis;
            copy.pending.tree.appendAll(theirs.pending.tree);
        }
        lastNumber = other.lastNumber;
    }

    /** Overwrites a pending entry, and returns the number of the consumer that it had. */
    private int write(Delivery delivery, int owner) {
        long address = pending.tree.addressForUpdate(pending.rankOf(delivery.id()));
        int before = Memory.getInt(address + OWNER_OFFSET);
        Memory.putLong(address + TIME_OFFSET, delivery.atMillis());
        Memory.putLong(address + COUNT_OFFSET, delivery.count());
        Memory.putInt(address + OWNER_OFFSET, owner);
        return before;
    }

    private void forget(GroupConsumer consumer) {
        consumer.pending.tree.remove(0, consumer.pending.size());
        consumers.remove(consumer.name);
        byNumber.remove(consumer.number);
        account.charge(-OBJECT_BYTES - (long) consumer.name.length());
    }
}
