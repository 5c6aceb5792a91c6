package io.streu.type.sequence;

/** A leaf or a branch of a {@link ChunkTree}. */
sealed interface TreeNode permits Leaf, Branch {
    /** The number of entries under it. */
    long size();

    /** A bit for each {@link FrozenChunks} that is still to read the node as it is now. */
    int owed();

    void setOwed(int bits);
}
