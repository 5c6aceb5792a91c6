/**
 * The command line. {@link io.streu.cli.Main} picks the subcommand, and turns any mistake into one plain line; the
 * shell and the lab have packages of their own.
 *
 * <p>{@code Serve} gathers a server's options from a file, the {@code Environment} and flags. {@code Logging} sends
 * each event through a {@code LogRateLimiter} and a queue to the console or a {@code LogFile}, as a {@code LogLine}.
 *
 * <p>{@code Training} is what the JVM records for its cache: {@code TrainingClients} send each {@code TrainingCommand}
 * to scratch servers. A server that has no cache yet has one made by {@code BackgroundTraining}.
 *
 * <p>{@code Drain} takes a node out of its cluster through a {@code NodeDrainer}. As a Kubernetes hook, it first asks
 * the pod's {@code StatefulSet} whether the pod is going for good.
 */
@NullMarked
package io.streu.cli;

import org.jspecify.annotations.NullMarked;
