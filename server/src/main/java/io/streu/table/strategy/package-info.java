/**
 * The collision strategies. Each is a {@link io.streu.table.strategy.Table} of fixed size that arranges references to
 * records, and nothing else. {@link io.streu.table.strategy.Strategy} lists them all, and {@code LinearTable} is the
 * simplest to start with.
 *
 * <p>{@link io.streu.table.strategy.Theory} predicts their probes. A table learns what a reference means only through
 * {@link io.streu.table.strategy.RecordAccess}.
 */
@NullMarked
package io.streu.table.strategy;

import org.jspecify.annotations.NullMarked;
