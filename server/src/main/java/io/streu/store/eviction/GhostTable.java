package io.streu.store.eviction;

import io.streu.hash.HashFunction;
import io.streu.memory.Account;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.memory.OutOfRoomException;

/**
 * Remembers keys that were evicted, by a byte of the hash each.
 *
 * <p>Each key has one place, and a later ghost overwrites an earlier. So ghosts fade at random rather than in order,
 * and one key in 255 is taken for a ghost that it is not.
 */
final class GhostTable {
    private static final int MIN_PLACES = 16;
    private static final int MAX_PLACES = 1 << 26;

    private final Account account;
    private final Heap heap;
    private long block;
    private int places;

    GhostTable(Account account) {
        this.account = account;
        this.heap = account.allocator().heap();
    }

    /** Starts afresh if there are far more or fewer places than wanted. */
    void fit(long wanted) {
        int fitting = Math.clamp(wanted, MIN_PLACES, MAX_PLACES);
        if (fitting > places + places / 2 || fitting < places / 2) {
            clear();
            try {
                block = account.allocate(fitting);
                places = fitting;
                Memory.clear(heap.addressOf(block), places);
            } catch (OutOfRoomException e) {
                // Eviction works without ghosts, and is what will free memory.
            }
        }
    }

    void add(long hash) {
        if (places > 0) {
            Memory.putByte(addressOf(hash), fingerprint(hash));
        }
    }

    /** Removes the key's ghost, and answers whether it had one. */
    boolean take(long hash) {
        boolean found = places > 0 && Memory.getByte(addressOf(hash)) == fingerprint(hash);
        if (found) {
            Memory.putByte(addressOf(hash), (byte) 0);
        }
        return found;
    }

    void clear() {
        if (places > 0) {
            account.free(block);
            places = 0;
        }
    }

    /** Where in the heap the key's ghost would be. */
    long offsetOf(long hash) {
        return block + HashFunction.scale(spread(hash) >>> Integer.SIZE, places);
    }

    private long addressOf(long hash) {
        return heap.addressOf(offsetOf(hash));
    }

    private static byte fingerprint(long hash) {
        return (byte) (1 + HashFunction.scale(spread(hash), 255));
    }

    /** Mixes the hash again, because the keys of one stripe share some bits of their hashes. */
    private static long spread(long hash) {
        return hash * 0x9e37_79b9_7f4a_7c15L;
    }
}
