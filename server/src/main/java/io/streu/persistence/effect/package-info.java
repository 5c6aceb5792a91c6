/**
 * The store's changes as a stream of bytes, for replicas and moves.
 */
@NullMarked
package io.streu.persistence.effect;

import org.jspecify.annotations.NullMarked;
