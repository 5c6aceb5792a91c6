package io.streu.type.sequence;

import java.util.Arrays;

/** An inner node of a {@link ChunkTree}. For each child it knows the number of entries and the key of the first, so a search reads only one child. */
final class Branch implements TreeNode {
    static final int MAX_CHILDREN = 64;

    TreeNode[] children = {};
    long[] sizes = {};
    long[] keys = {};
    int count;
    private long size;
    private int owed;

    @Override
    public long size() {
        return size;
    }

    @Override
    public int owed() {
        return owed;
    }

    @Override
    public void setOwed(int bits) {
        owed = bits;
    }

    /**
     * Finds the child that holds an entry, counting from the nearer end so that both ends of a deque are found at once.
     *
     * @return the entry's index in that child times 256, plus the child's place
     */
    long locate(long index) {
        if (index < size / 2) {
            int child = 0;
            long rest = index;
            while (rest >= sizes[child]) {
                rest -= sizes[child++];
            }
            return rest << Byte.SIZE | child;
        }
        int child = count;
        long rest = index - size;
        while (rest < 0) {
            rest += sizes[--child];
        }
        return rest << Byte.SIZE | child;
    }

    static int childOf(long location) {
        return (int) location & 0xff;
    }

    static long indexOf(long location) {
        return location >>> Byte.SIZE;
    }

    long sizeBefore(int child) {
        long sum = 0;
        for (int i = 0; i < child; i++) {
            sum += sizes[i];
        }
        return sum;
    }

    /** Takes note that a child has gained or lost entries. */
    void recount(int child) {
        long now = children[child].size();
        size += now - sizes[child];
        sizes[child] = now;
    }

    void add(int at, TreeNode child, long key) {
        if (count == children.length) {
            resize(Math.min(2 * count + 2, MAX_CHILDREN + 1));
        }
        shift(at, at + 1);
        children[at] = child;
        keys[at] = key;
        sizes[at] = 0;
        recount(at);
    }

    void remove(int at) {
        size -= sizes[at];
        shift(at + 1, at);
        Arrays.fill(children, count, count + 1, null);
    }

    /** Moves the children from a place on to the end of another branch. */
    void moveTo(Branch other, int from) {
        for (int i = from; i < count; i++) {
            other.add(other.count, children[i], keys[i]);
            size -= sizes[i];
        }
        count = from;
        resize(count);
    }

    private void shift(int from, int to) {
        System.arraycopy(children, from, children, to, count - from);
        System.arraycopy(sizes, from, sizes, to, count - from);
        System.arraycopy(keys, from, keys, to, count - from);
        count += to - from;
    }

    private void resize(int capacity) {
        children = Arrays.copyOf(children, capacity);
        sizes = Arrays.copyOf(sizes, capacity);
        keys = Arrays.copyOf(keys, capacity);
    }
}
