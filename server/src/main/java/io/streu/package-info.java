/**
 * Streu, an in-memory key-value server that speaks Redis's protocol.
 *
 * <p>{@link io.streu.StreuServer} runs one inside your own program. It is the whole public API of this artifact: the
 * packages below this one are internal, and may change in any release.
 *
 * <p>Behind it, a {@code Node} wires the parts together. {@code Stores} makes the store, {@code SnapshotRestore} loads the last snapshot,
 * {@code Clustering} joins the cluster, {@code Monitoring} opens the HTTP port, and {@code LiveOptions} follows {@code CONFIG SET}.
 */
@NullMarked
package io.streu;

import org.jspecify.annotations.NullMarked;
