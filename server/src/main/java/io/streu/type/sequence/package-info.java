/**
 * Entries in an order, packed one after another. Lists, streams and the index of a sorted set are built on them.
 *
 * <p>A {@link io.streu.type.sequence.Chunk} packs entries into one block, and a {@link io.streu.type.sequence.ChunkTree} holds
 * any number of chunks. Either is read as a {@link io.streu.type.sequence.Sequence}. A {@link io.streu.type.sequence.FrozenChunks}
 * reads a tree as it was, while it goes on changing. An {@link io.streu.type.sequence.Element} is the stored form of a
 * user's string.
 */
@NullMarked
package io.streu.type.sequence;

import org.jspecify.annotations.NullMarked;
