/**
 * Chooses and removes keys when memory is short.
 *
 * <p>A {@link io.streu.store.eviction.Reclaimer} evicts before a write. {@code S3FifoEvictor} is the default policy,
 * and {@code SamplingEvictor} has those of Redis. Both find their candidates with a {@code ClockHand}.
 */
@NullMarked
package io.streu.store.eviction;

import org.jspecify.annotations.NullMarked;
