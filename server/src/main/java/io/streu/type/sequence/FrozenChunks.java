package io.streu.type.sequence;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Buffer;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Structure;
import io.streu.store.ValueOutput;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the chunks of a tree as they were at one moment, while the tree goes on changing.
 *
 * <p>Starting takes constant time: the reader sets a bit of its own in the root. Before a node with that bit changes, it is set aside
 * as it is. A branch that is read or set aside passes the bit on to its children. Every change comes down from the root, so the bit
 * is always ahead of it. What is set aside counts towards the tree's memory until it has been read.
 */
public final class FrozenChunks {
    /** A leaf's entries, outside the heap so that a full heap cannot make a removal fail. */
    private record Copy(Buffer buffer, Chunk chunk) {}

    private final ChunkTree tree;
    private final int bit;
    private final Deque<TreeNode> unread = new ArrayDeque<>(2);
    private final Map<TreeNode, List<TreeNode>> oldChildren = new HashMap<>();
    private final Map<TreeNode, Copy> oldEntries = new HashMap<>();

    FrozenChunks(ChunkTree tree, @Nullable TreeNode root) {
        this.tree = tree;
        this.bit = Integer.lowestOneBit(
                ~tree.readers.stream().mapToInt(other -> other.bit).sum());
        if (root != null) {
            tree.readers = Stream.concat(tree.readers.stream(), Stream.of(this)).toList();
            root.setOwed(root.owed() | bit);
            unread.push(root);
        }
    }

    /** Gives a slice of the chunks to a writer, and answers whether more are left. If one could not be set aside, the output fails. */
    public boolean writeSlice(ValueOutput output, Consumer<Chunk> writer) {
        for (long bytes = 0; bytes < Structure.SLICE_BYTES && !unread.isEmpty(); ) {
            bytes += writeNext(output, writer);
        }
        return !unread.isEmpty();
    }

    /** Returns the size of the chunk in bytes. */
    private int writeNext(ValueOutput output, Consumer<Chunk> writer) {
        TreeNode node = unread.pop();
        for (; node instanceof Branch; node = unread.pop()) {
            setAside(node);
            requireNonNull(oldChildren.remove(node)).reversed().forEach(unread::push);
        }
        if (unread.isEmpty()) {
            tree.readers = tree.readers.stream().filter(other -> other != this).toList();
        }
        if (takeBit(node)) {
            writer.accept((Leaf) node);
            return ((Leaf) node).usedBytes();
        }
        Copy copy = oldEntries.remove(node);
        if (copy == null) {
            output.fail();
            return 0;
        }
        try (Buffer buffer = copy.buffer()) {
            writer.accept(copy.chunk());
            tree.account.charge(-buffer.capacity());
            return buffer.capacity();
        }
    }

    void setAside(TreeNode node) {
        if (!takeBit(node)) {
            return;
        }
        if (node instanceof Branch branch) {
            List<TreeNode> children = List.of(Arrays.copyOf(branch.children, branch.count));
            children.forEach(child -> child.setOwed(child.owed() | bit));
            oldChildren.put(branch, children);
            return;
        }
        try {
            Buffer buffer = new Buffer(((Leaf) node).usedBytes());
            Chunk chunk = new Chunk();
            chunk.relocate(buffer.view().address(), buffer.capacity());
            chunk.append((Leaf) node, 0);
            oldEntries.put(node, new Copy(buffer, chunk));
            tree.account.charge(buffer.capacity());
        } catch (OutOfRoomException e) {
            // The change goes ahead, and the reader fails when it gets here.
        }
    }

    private boolean takeBit(TreeNode node) {
        boolean isOwed = (node.owed() & bit) != 0;
        node.setOwed(node.owed() & ~bit);
        return isOwed;
    }
}
