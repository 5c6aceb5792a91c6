package io.streu.type.collection;

import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.Bytes;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.store.Records;
import io.streu.type.sequence.ChunkTree;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/**
 * Keeps the records of a {@link MemberTable} in the order of a number, and then of their names. The number is a score or an expiry.
 *
 * <pre>
 * entry  | record 5 | the high 3 to 8 bytes of the number |
 * </pre>
 *
 * <p>The number is in the entry so that a search reads a record only to break a tie. Its low bytes are left out where they are zero,
 * as they are for a score that is a whole number.
 */
final class MemberIndex {
    /** A search reads a few cache lines of a chunk, and an insertion moves half of it. */
    private static final int CHUNK_BYTES = 1024;

    private static final int RECORD_BYTES = Heap.BLOCK_BITS / Byte.SIZE;

    /** Records whose memory is asked for together, so that their cache misses overlap. */
    private static final int LOADED_AHEAD = 32;

    private final ChunkTree tree;
    private final Records records;
    private final Heap heap;
    private final Key name = new Key();
    private final Key other = new Key();

    @SuppressWarnings("UnusedVariable") // It is written so that the compiler keeps the loads.
    private long touched;

    MemberIndex(Account account, Records records) {
        this.tree = new ChunkTree(account, CHUNK_BYTES, MemberIndex::numberAt);
        this.records = records;
        this.heap = account.allocator().heap();
    }

    long size() {
        return tree.size();
    }

    long lowestNumber() {
        return tree.firstKey();
    }

    void add(long number, long record) {
        int length = Math.max(Long.BYTES, RECORD_BYTES + Long.BYTES - Long.numberOfTrailingZeros(number) / Byte.SIZE);
        tree.insert(rankOf(number, record), length, address -> {
            Memory.putLong(address + length - Long.BYTES, number);
            setRecord(address, record);
        });
    }

    void remove(long number, long record) {
        long rank = find(number, record);
        tree.remove(rank, rank + 1);
    }

    /** Moves a record to a new block, and returns that. */
    long move(long number, long record, Allocator allocator) {
        long address = tree.addressForUpdate(find(number, record));
        setRecord(address, allocator.move(record));
        return recordAt(address);
    }

    long countBefore(long low, long high, Predicate<Bytes> isBefore) {
        return tree.countBefore(low, high, (address, length) -> {
            records.viewKey(recordAt(address), other);
            return isBefore.test(other);
        });
    }

    void forRanks(long from, long to, boolean reverse, LongConsumer visitor) {
        long[] batch = new long[(int) Math.min(LOADED_AHEAD, to - from)];
        int[] count = {0};
        for (long done = 0; done < to - from; done += count[0]) {
            long part = Math.min(batch.length, to - from - done);
            long start = reverse ? to - done - part : from + done;
            count[0] = 0;
            tree.forEach(start, start + part, reverse, (address, length) -> {
                batch[count[0]++] = recordAt(address);
                return true;
            });
            touched = heap.preload(batch, 0, count[0]);
            for (int i = 0; i < count[0]; i++) {
                visitor.accept(batch[i]);
            }
        }
    }

    boolean compactSome() {
        return tree.compactSome();
    }

    boolean freeSome() {
        return tree.freeSome();
    }

    private long rankOf(long number, long record) {
        records.viewKey(record, name);
        return tree.countBefore(number, number, (address, length) -> {
            records.viewKey(recordAt(address), other);
            return other.compareContent(name) < 0;
        });
    }

    /** While a command replaces a member, its old and new records may be equal neighbours. */
    private long find(long number, long record) {
        long rank = rankOf(number, record);
        while (recordAt(tree.addressOf(rank)) != record) {
            rank++;
        }
        return rank;
    }

    private static long numberAt(long address, int length) {
        return Memory.getLong(address + length - Long.BYTES)
                & (-1L << (Byte.SIZE * (RECORD_BYTES + Long.BYTES - length)));
    }

    private static long recordAt(long address) {
        return Memory.getLong(address) & (Heap.MAX_BYTES - 1);
    }

    private static void setRecord(long address, long record) {
        Memory.putLong(address, (Memory.getLong(address) & -Heap.MAX_BYTES) | record);
    }
}
