/**
 * SORT, which orders the elements of a list, a set or a sorted set.
 *
 * <p>{@link SortCommands} reads the {@link SortOptions}, copies the elements to a {@link SortBuffer} and orders them
 * there. A {@link KeyPattern} finds the weight of an element for BY, or what stands in its place for GET. A pattern can
 * name any key, so the commands take every lock.
 */
@NullMarked
package io.streu.type.sort;

import org.jspecify.annotations.NullMarked;
