package io.streu.type.sequence;

import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.OutOfRoomException;
import io.streu.memory.SizeClasses;

/** A chunk that owns its block. Whatever here takes memory either succeeds or changes nothing. */
final class Leaf extends Chunk implements TreeNode {
    /** Roughly what a leaf and its place in a branch take on the Java heap. */
    private static final int OBJECT_BYTES = 64;

    private long block;
    private int owed;

    Leaf(Account account, int bytes) {
        block = account.allocate(bytes);
        account.charge(OBJECT_BYTES);
        relocate(account.allocator().heap().addressOf(block), SizeClasses.roundUp(bytes));
    }

    @Override
    public int owed() {
        return owed;
    }

    @Override
    public void setOwed(int bits) {
        owed = bits;
    }

    /** Moves to a block of the size that so many bytes get. */
    void resize(Account account, int bytes) {
        if (SizeClasses.roundUp(bytes) != capacity) {
            long next = account.allocate(bytes);
            moveTo(account.allocator().heap().addressOf(next), SizeClasses.roundUp(bytes));
            account.free(block);
            block = next;
        }
    }

    void ensureCapacity(Account account, int bytes) {
        if (bytes > capacity) {
            resize(account, bytes);
        }
    }

    /** Gives the free room back. On a full heap it keeps its block, so that a removal never fails. */
    void shrink(Account account) {
        try {
            resize(account, usedBytes());
        } catch (OutOfRoomException e) {
            // The next removal tries again.
        }
    }

    void compact(Allocator allocator) {
        if (allocator.isStranded(block)) {
            block = allocator.move(block);
            relocate(allocator.heap().addressOf(block), capacity);
        }
    }

    /** Takes the block and the entries of another leaf, and gives it its own block, which must be empty. */
    void swapWith(Leaf full) {
        long emptyBlock = block;
        long emptyAddress = address;
        int emptyCapacity = capacity;
        block = full.block;
        pointAt(full);
        full.block = emptyBlock;
        full.pointAt(emptyAddress, 0, 0, 0);
        full.relocate(emptyAddress, emptyCapacity);
    }

    void free(Account account) {
        account.free(block);
        account.charge(-OBJECT_BYTES);
    }
}
