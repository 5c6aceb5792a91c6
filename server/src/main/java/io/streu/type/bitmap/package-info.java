/**
 * Commands that treat a string as an array of bits, in which bit 0 is the highest bit of the first byte.
 *
 * <p>{@link Bits} counts and searches, and {@link BitOperation} combines strings, all a word at a time. A
 * {@link Bitfield} is an integer at any offset, and {@link Overflow} says what happens when it cannot hold a value. A
 * write changes the string in place, and replicas get only the bytes that it touched.
 */
@NullMarked
package io.streu.type.bitmap;

import org.jspecify.annotations.NullMarked;
