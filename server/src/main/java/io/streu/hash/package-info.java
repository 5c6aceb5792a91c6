/**
 * Hash functions.
 *
 * <p>A key is hashed once, by the store's fast hash, and carries the result in its {@link io.streu.hash.Key}. Different
 * bits of it pick the shard, the segment and, unless a keyspace has a {@link io.streu.hash.HashFunction} of its own,
 * the slot. {@link io.streu.hash.HashFamily} lists the functions that a keyspace can have.
 */
@NullMarked
package io.streu.hash;

import org.jspecify.annotations.NullMarked;
