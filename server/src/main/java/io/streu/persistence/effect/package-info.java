/**
 * The store's changes as a stream of bytes, for replicas and moves.
 *
 * <p>An {@link io.streu.persistence.effect.EffectWriter} encodes them under their keys' lock, an
 * {@link io.streu.persistence.effect.EffectBatch} collects them, and another store's
 * {@link io.streu.persistence.effect.EffectReader} applies them. {@code Opcode} lists the format.
 *
 * <p>A {@link io.streu.persistence.effect.ValueStream} and a {@link io.streu.persistence.effect.StagedValue} copy one
 * large value in slices while it goes on changing.
 */
@NullMarked
package io.streu.persistence.effect;

import org.jspecify.annotations.NullMarked;
