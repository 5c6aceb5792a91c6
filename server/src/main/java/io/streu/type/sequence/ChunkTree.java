package io.streu.type.sequence;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Account;
import io.streu.memory.Memory;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Structure;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A counted B+ tree whose leaves are {@link Chunk}s. It finds, inserts and removes by index in logarithmic time, so it serves as a deque.
 * If its owner keeps the entries sorted, it also finds them by key, and the index that it finds is their rank.
 *
 * <p>A full leaf splits in half. At either end of the tree it stays whole and a new leaf begins, so a queue or a log fills its leaves.
 * A leaf's block is only as large as its entries need, so half-full leaves waste no memory. Sparse neighbours merge.
 *
 * <p>An insertion either succeeds or changes nothing, and a removal never fails. Not thread-safe.
 */
public final class ChunkTree implements Sequence {
    /** Gives an entry a number that never falls from one entry to the next. Entries may share a number. */
    public interface Order {
        Order NONE = (address, length) -> 0;

        long keyOf(long address, int length);
    }

    final Account account;
    List<FrozenChunks> readers = List.of();
    private final int chunkBytes;
    private final Order order;
    private @Nullable TreeNode root;
    private int chunks;
    private long compacted;

    /** A chunk takes about so many bytes at most, unless one entry is larger. */
    public ChunkTree(Account account, int chunkBytes, Order order) {
        this.account = account;
        this.chunkBytes = chunkBytes;
        this.order = order;
    }

    @Override
    public long size() {
        return root == null ? 0 : root.size();
    }

    public int chunks() {
        return chunks;
    }

    /** The key of the first entry, which must exist. */
    public long firstKey() {
        return keyOf(requireNonNull(root));
    }

    @Override
    public long addressOf(long index) {
        return descend(index, false);
    }

    /** The address of an entry that the caller will overwrite in part, without changing its key. */
    public long addressForUpdate(long index) {
        return descend(index, true);
    }

    @Override
    public boolean forEach(long from, long to, boolean reverse, Visitor visitor) {
        return from >= to || forEach(requireNonNull(root), from, to, reverse, visitor);
    }

    /** Counts the entries that come before a place. Those with a key below {@code low} do, those above {@code high} do not, and the test decides between. */
    public long countBefore(long low, long high, Visitor isBefore) {
        Visitor test = (address, length) -> {
            long key = order.keyOf(address, length);
            return key < low || (key <= high && isBefore.visit(address, length));
        };
        long count = 0;
        TreeNode node = root;
        while (node instanceof Branch branch) {
            int child = 0;
            for (int last = branch.count - 1; child < last; ) {
                int middle = (child + last + 1) >>> 1;
                long key = branch.keys[middle];
                if (key < low || (key <= high && forEach(branch.children[middle], 0, 1, false, isBefore))) {
                    child = middle;
                } else {
                    last = middle - 1;
                }
            }
            count += branch.sizeBefore(child);
            node = branch.children[child];
        }
        return node == null ? 0 : count + ((Leaf) node).countWhile(test);
    }

    /** Inserts an entry, which the writer writes to the address that it is given. */
    public void insert(long index, int length, LongConsumer writer) {
        Objects.checkIndex(index, size() + 1);
        TreeNode top = root == null ? newLeaf(Chunk.bytesFor(length)) : root;
        TreeNode sibling = insert(top, index, index == 0 || index == size(), length, writer);
        if (sibling == null) {
            root = top;
        } else {
            Branch parent = new Branch();
            parent.add(0, top, keyOf(top));
            parent.add(1, sibling, keyOf(sibling));
            root = parent;
        }
    }

    public void remove(long from, long to) {
        Objects.checkFromToIndex(from, to, size());
        if (from < to && remove(requireNonNull(root), from, to)) {
            root = null;
        }
        while (root instanceof Branch branch && branch.count == 1) {
            root = branch.children[0];
        }
    }

    /** Appends copies of another sequence's entries. */
    public void appendAll(Sequence source) {
        source.forEach(0, source.size(), false, (address, length) -> {
            insert(size(), length, copy -> Memory.copy(address, copy, length));
            return true;
        });
    }

    /** Begins to read the chunks as they are now. The reader must be taken to its end. */
    public FrozenChunks freeze() {
        return new FrozenChunks(this, root);
    }

    /** Frees a slice of the chunks, and answers whether more are left. */
    public boolean freeSome() {
        remove(size() - Math.min(size(), 1 + size() * chunksPerSlice() / Math.max(1, chunks)), size());
        return root != null;
    }

    /** Moves a slice of the chunks out of sparse slabs, and answers false when a pass has ended. */
    public boolean compactSome() {
        for (int i = 0; i < chunksPerSlice() && compacted < size(); i++) {
            TreeNode node = requireNonNull(root);
            long index = compacted;
            while (node instanceof Branch branch) {
                long location = branch.locate(index);
                node = branch.children[Branch.childOf(location)];
                index = Branch.indexOf(location);
            }
            ((Leaf) node).compact(account.allocator());
            compacted += node.size() - index;
        }
        compacted = compacted < size() ? compacted : 0;
        return compacted != 0;
    }

    private long descend(long index, boolean willChange) {
        TreeNode node = requireNonNull(root);
        for (long rest = Objects.checkIndex(index, size()); ; ) {
            if (willChange) {
                preserve(node);
            }
            if (!(node instanceof Branch branch)) {
                return ((Leaf) node).addressOf(rest);
            }
            long location = branch.locate(rest);
            node = branch.children[Branch.childOf(location)];
            rest = Branch.indexOf(location);
        }
    }

    private static boolean forEach(TreeNode node, long from, long to, boolean reverse, Visitor visitor) {
        if (!(node instanceof Branch branch)) {
            return ((Leaf) node).forEach(from, to, reverse, visitor);
        }
        long first = branch.locate(from);
        long last = to - from == 1 ? first : branch.locate(to - 1);
        for (int i = Branch.childOf(first); i <= Branch.childOf(last); i++) {
            int child = reverse ? Branch.childOf(first) + Branch.childOf(last) - i : i;
            long start = child == Branch.childOf(first) ? Branch.indexOf(first) : 0;
            long end = child == Branch.childOf(last) ? Branch.indexOf(last) + 1 : branch.sizes[child];
            if (!forEach(branch.children[child], start, end, reverse, visitor)) {
                return false;
            }
        }
        return true;
    }

    /** Returns the node's new right sibling if it has split. Only the leaf can fail, and it is the first to change. */
    private @Nullable TreeNode insert(TreeNode node, long index, boolean isAtEnd, int length, LongConsumer writer) {
        preserve(node);
        if (!(node instanceof Branch branch)) {
            return insertInLeaf((Leaf) node, (int) index, isAtEnd, length, writer);
        }
        // Between two children, the entry goes to the end of the left one.
        long location = branch.locate(Math.max(0, index - 1));
        int child = Branch.childOf(location);
        TreeNode sibling =
                insert(branch.children[child], index == 0 ? 0 : Branch.indexOf(location) + 1, isAtEnd, length, writer);
        branch.recount(child);
        if (index == 0) {
            branch.keys[0] = keyOf(branch.children[0]);
        }
        if (sibling != null) {
            branch.add(child + 1, sibling, keyOf(sibling));
        }
        if (branch.count <= Branch.MAX_CHILDREN) {
            return null;
        }
        Branch right = new Branch();
        branch.moveTo(right, branch.count / 2);
        return right;
    }

    private @Nullable Leaf insertInLeaf(Leaf leaf, int index, boolean isAtEnd, int length, LongConsumer writer) {
        int bytes = Chunk.bytesFor(length);
        // A leaf at an end of a longer tree is likely to fill up, so it gets all its room at once.
        int leastRoom = isAtEnd && chunks > 1 ? chunkBytes : 0;
        if (leaf.size() == 0 || bytes <= chunkBytes - leaf.usedBytes()) {
            if (leaf.usedBytes() + bytes > leaf.capacity) {
                leaf.resize(account, Math.max(leastRoom, leaf.usedBytes() + bytes));
            }
            writer.accept(leaf.insert(index, length));
            return null;
        }
        if (index == 0) {
            // The leaf keeps its place in its parent, so it takes the new block and passes its own on.
            Leaf right = newLeaf(Math.max(leastRoom, bytes));
            right.swapWith(leaf);
            writer.accept(leaf.insert(0, length));
            return right;
        }
        // An entry that is larger than half a chunk starts a leaf, where changes to its neighbours do not move it.
        boolean halves = !isAtEnd && bytes <= chunkBytes / 2 && leaf.usedBytes() <= chunkBytes && leaf.size() > 1;
        int cut = halves ? (int) leaf.size() / 2 : index;
        boolean goesLeft = index < cut;
        int leftBytes = leaf.bytesBefore(cut);
        if (goesLeft) {
            leaf.ensureCapacity(account, leftBytes + bytes);
        }
        Leaf right = newLeaf(
                goesLeft ? leaf.usedBytes() - leftBytes : Math.max(leastRoom, leaf.usedBytes() - leftBytes + bytes));
        right.append(leaf, cut);
        leaf.remove(cut, (int) leaf.size());
        writer.accept(goesLeft ? leaf.insert(index, length) : right.insert(index - cut, length));
        leaf.shrink(account);
        return right;
    }

    /** Answers whether the node is empty now, and has been freed. */
    private boolean remove(TreeNode node, long from, long to) {
        preserve(node);
        if (!(node instanceof Branch branch)) {
            return removeFromLeaf((Leaf) node, (int) from, (int) to);
        }
        long location = branch.locate(from);
        int first = Branch.childOf(location);
        int child = first;
        for (long start = Branch.indexOf(location), left = to - from; left > 0; start = 0) {
            long taken = Math.min(left, branch.sizes[child] - start);
            left -= taken;
            if (remove(branch.children[child], start, start + taken)) {
                branch.remove(child);
            } else {
                branch.recount(child);
                if (start == 0) {
                    branch.keys[child] = keyOf(branch.children[child]);
                }
                child++;
            }
        }
        for (int i = Math.min(child, branch.count) - 1; i >= first; i--) {
            if (isSparse(branch.children[i]) && !merge(branch, i)) {
                merge(branch, i - 1);
            }
        }
        return branch.count == 0;
    }

    private boolean removeFromLeaf(Leaf leaf, int from, int to) {
        if (to - from == leaf.size()) {
            free(leaf);
            return true;
        }
        // A leaf that is drained from one side will soon be gone, and is not worth moving.
        boolean isDraining = (from == 0 || to == leaf.size()) && leaf.capacity <= chunkBytes;
        leaf.remove(from, to);
        if (!isDraining && leaf.usedBytes() < leaf.capacity / 4 * 3) {
            leaf.shrink(account);
        }
        return false;
    }

    private boolean isSparse(TreeNode node) {
        return node instanceof Branch branch
                ? branch.count < Branch.MAX_CHILDREN / 4
                : ((Leaf) node).usedBytes() < chunkBytes / 4;
    }

    /** Merges a child with the next if the result has room to spare, and answers whether it did. */
    private boolean merge(Branch parent, int child) {
        if (child < 0 || child + 1 == parent.count) {
            return false;
        }
        TreeNode left = parent.children[child];
        TreeNode right = parent.children[child + 1];
        if (left instanceof Branch kept
                && right instanceof Branch gone
                && kept.count + gone.count <= Branch.MAX_CHILDREN / 4 * 3) {
            preserve(kept);
            preserve(gone);
            gone.moveTo(kept, 0);
        } else if (!(left instanceof Leaf kept && right instanceof Leaf gone && mergeLeaves(kept, gone))) {
            return false;
        }
        parent.recount(child);
        parent.remove(child + 1);
        return true;
    }

    private boolean mergeLeaves(Leaf kept, Leaf gone) {
        long bytes = (long) kept.usedBytes() + gone.usedBytes();
        if (bytes > chunkBytes * 3L / 4) {
            return false;
        }
        try {
            kept.resize(account, (int) bytes);
        } catch (OutOfRoomException e) {
            return false;
        }
        preserve(kept);
        preserve(gone);
        kept.append(gone, 0);
        free(gone);
        return true;
    }

    /** Must precede any change to a node, and its parent must have been preserved before. */
    private void preserve(TreeNode node) {
        if (node.owed() != 0) {
            readers.forEach(reader -> reader.setAside(node));
        }
    }

    private long keyOf(TreeNode node) {
        return node instanceof Leaf leaf ? order.keyOf(leaf.addressOf(0), leaf.firstLength()) : ((Branch) node).keys[0];
    }

    private Leaf newLeaf(int bytes) {
        Leaf leaf = new Leaf(account, bytes);
        chunks++;
        return leaf;
    }

    private void free(Leaf leaf) {
        leaf.free(account);
        chunks--;
    }

    private int chunksPerSlice() {
        return Structure.SLICE_BYTES / chunkBytes;
    }
}
