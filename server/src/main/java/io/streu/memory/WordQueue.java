package io.streu.memory;

/** A first-in, first-out queue of words, in a chain of small blocks, so that it grows and shrinks without copying. */
public final class WordQueue {
    /** The number of words that a block holds. One more word links to the next block. */
    public static final int BLOCK_WORDS = 31;

    private final Account account;
    private final Heap heap;
    private long headBlock;
    private long tailBlock;
    private int headIndex;
    private int tailIndex;
    private long size;

    public WordQueue(Account account) {
        this.account = account;
        this.heap = account.allocator().heap();
    }

    public long size() {
        return size;
    }

    /** Adds a word, or answers false if there is no memory for it. */
    public boolean offer(long word) {
        if (size == 0 || tailIndex == BLOCK_WORDS) {
            try {
                extend(account.allocate((BLOCK_WORDS + 1) * Long.BYTES));
            } catch (OutOfRoomException e) {
                return false;
            }
        }
        Memory.putLong(addressOf(tailBlock, tailIndex++), word);
        size++;
        return true;
    }

    /** The oldest word. There must be one. */
    public long peek() {
        return Memory.getLong(addressOf(headBlock, headIndex));
    }

    public long remove() {
        long word = peek();
        if (--size == 0 || ++headIndex == BLOCK_WORDS) {
            dropHeadBlock();
        }
        return word;
    }

    /**
     * Copies the words of the front block, and returns their number. Returns 0 once a word has been removed from that
     * block.
     */
    public int peekBlock(long[] words) {
        int count = headIndex > 0 ? 0 : (int) Math.min(size, BLOCK_WORDS);
        for (int i = 0; i < count; i++) {
            words[i] = Memory.getLong(addressOf(headBlock, i));
        }
        return count;
    }

    public void clear() {
        while (size > 0) {
            size -= Math.min(size, BLOCK_WORDS - headIndex);
            dropHeadBlock();
        }
    }

    private void extend(long block) {
        if (size == 0) {
            headBlock = block;
        } else {
            Memory.putLong(addressOf(tailBlock, BLOCK_WORDS), block);
        }
        tailBlock = block;
        tailIndex = 0;
    }

    private void dropHeadBlock() {
        long next = Memory.getLong(addressOf(headBlock, BLOCK_WORDS));
        account.free(headBlock);
        headBlock = next;
        headIndex = 0;
    }

    private long addressOf(long block, int index) {
        return heap.addressOf(block) + (long) index * Long.BYTES;
    }
}
