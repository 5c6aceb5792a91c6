package io.streu.type.stream;

import io.streu.memory.Account;
import io.streu.memory.Memory;
import io.streu.type.sequence.ChunkTree;

/** Records in the order of the ids with which they begin. Unless a subclass says otherwise, an id is two words. */
class IdTree {
    static final int ID_BYTES = 2 * Long.BYTES;

    final ChunkTree tree;

    IdTree(Account account, int chunkBytes) {
        // Flipping the top bit makes signed keys compare as the unsigned times do.
        tree = new ChunkTree(
                account, chunkBytes, (address, length) -> idAt(address).millis() ^ Long.MIN_VALUE);
    }

    StreamId idAt(long address) {
        return new StreamId(Memory.getLong(address), Memory.getLong(address + Long.BYTES));
    }

    final long size() {
        return tree.size();
    }

    final StreamId get(long rank) {
        return idAt(tree.addressOf(rank));
    }

    /** The number of ids that are lower. */
    final long rankOf(StreamId id) {
        // The newest ids are the usual ones, and need no search.
        int againstLast = size() == 0 ? 1 : id.compareTo(get(size() - 1));
        if (againstLast >= 0) {
            return againstLast == 0 ? size() - 1 : size();
        }
        long key = id.millis() ^ Long.MIN_VALUE;
        return tree.countBefore(key, key, (address, length) -> id.isAfter(idAt(address)));
    }

    /** The number of ids that are lower or equal. */
    final long rankAfter(StreamId id) {
        return id.equals(StreamId.MAX) ? size() : rankOf(id.next());
    }

    /** The rank of an id, or if it is absent the complement of the rank that it would have. */
    final long find(StreamId id) {
        long rank = rankOf(id);
        return rank < size() && get(rank).equals(id) ? rank : ~rank;
    }

    /** Adds a record of so many bytes unless its id is there, and answers whether it did. What follows the id is zero. */
    final boolean add(StreamId id, int bytes) {
        long rank = find(id);
        if (rank < 0) {
            tree.insert(~rank, bytes, address -> {
                Memory.putLong(address, id.millis());
                Memory.putLong(address + Long.BYTES, id.sequence());
                for (int offset = ID_BYTES; offset < bytes; offset += Integer.BYTES) {
                    Memory.putInt(address + offset, 0);
                }
            });
        }
        return rank < 0;
    }

    /** Answers whether the id was there. */
    final boolean remove(StreamId id) {
        long rank = find(id);
        if (rank >= 0) {
            tree.remove(rank, rank + 1);
        }
        return rank >= 0;
    }
}
