/**
 * Hash tables that resize a segment at a time.
 *
 * <p>A {@link io.streu.table.Directory} spreads keys over {@link io.streu.table.Segment}s by the top bits of their fast
 * hash. Each segment holds one {@link io.streu.table.Table} of fixed size, whose class is the collision strategy.
 * Growing, shrinking and scanning belong to the directory, so a strategy does nothing but arrange references.
 * {@link io.streu.table.Strategy} lists them all; {@code LinearTable} is the simplest to start with.
 *
 * <p>A {@link io.streu.table.TableConfig} is what a user chooses, and a {@link io.streu.table.Layout} turns it into tables and
 * their sizes. A {@link io.streu.table.ProbeSurvey} measures probes, and {@link io.streu.table.Theory} predicts them.
 * The {@link io.streu.table.Rebuilder} makes every new segment, and a {@link io.streu.table.Sandbox} runs tables without a store.
 *
 * <p>A reference is the block of a record. Tables learn what it means only through {@link io.streu.table.RecordAccess}.
 */
@NullMarked
package io.streu.table;

import org.jspecify.annotations.NullMarked;
