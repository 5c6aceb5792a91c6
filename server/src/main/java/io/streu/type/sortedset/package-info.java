/**
 * The sorted set type and its commands.
 *
 * <p>Its encodings are those of {@code type.collection}, with a score as each member's value. A command turns the bounds that it is
 * given into a range of ranks, in {@code Ranges}, and works on that.
 */
@NullMarked
package io.streu.type.sortedset;

import org.jspecify.annotations.NullMarked;
