/**
 * Experiments on the server's own tables, hash functions and placements. Each is a {@link io.streu.lab.Experiment}: it
 * declares its options, and fills the sheets of a report. {@link io.streu.lab.Lab} lists them; {@code TraceExperiment}
 * is a good one to start with.
 *
 * <p>{@code KeyOptions} makes {@code Keys}, or reads them from a {@code KeyFile}. Placement is studied as a
 * {@code Distribution} of them over {@code WeightedNodes}. Only {@code LoadExperiment} starts servers, in a
 * {@code LocalCluster}; its {@code LoadGenerator} sends the requests, and {@code NodeCounts} asks each node what it
 * got.
 */
@NullMarked
package io.streu.lab;

import org.jspecify.annotations.NullMarked;
