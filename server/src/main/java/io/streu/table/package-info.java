/**
 * Hash tables that resize a segment at a time.
 *
 * <p>A {@link io.streu.table.Directory} spreads keys over {@link io.streu.table.Segment}s by the top bits of their fast
 * hash. Each segment holds one table of fixed size, from {@code table.strategy}. Growing, shrinking and scanning belong
 * to the directory, and the {@link io.streu.table.Rebuilder} makes every new segment.
 *
 * <p>A {@link io.streu.table.TableConfig} is what a user chooses, and a {@link io.streu.table.Layout} turns it into
 * tables and their sizes. A {@link io.streu.table.ProbeSurvey} measures probes, and a {@link io.streu.table.Sandbox}
 * runs tables without a store.
 */
@NullMarked
package io.streu.table;

import org.jspecify.annotations.NullMarked;
