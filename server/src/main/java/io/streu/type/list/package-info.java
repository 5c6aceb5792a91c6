/**
 * The list type and its commands.
 *
 * <p>A short list is one chunk in its key's record, a {@code PackedList}. A longer one is a {@code ChunkList}.
 * {@link io.streu.type.list.ListType} reads and changes either.
 */
@NullMarked
package io.streu.type.list;

import org.jspecify.annotations.NullMarked;
