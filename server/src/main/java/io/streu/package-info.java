/**
 * Streu, an in-memory key-value server that speaks Redis's protocol.
 *
 * <p>{@link io.streu.StreuServer} runs one inside your own program. It is the whole public API of this artifact: the
 * packages below this one are internal, and may change in any release.
 *
 * <p>Behind it, {@code node} wires the parts together as the {@code options} say. A request arrives in {@code net},
 * belongs to a {@code session}, and is admitted and run by {@code command}. Its handler is in {@code commands}, or in
 * {@code type} beside the value type that it works on.
 *
 * <p>The keys are in the {@code store}, which is built on {@code table}, {@code hash} and {@code memory}.
 * {@code persistence} turns them into snapshots and streams of changes, and {@code cluster} spreads them over nodes, by
 * the algorithms in {@code placement}.
 *
 * <p>{@code http} serves the metrics and the dashboard. {@code cli} is the command line, with the {@code shell} and the
 * {@code lab}, whose results {@code report} presents.
 */
@NullMarked
package io.streu;

import org.jspecify.annotations.NullMarked;
