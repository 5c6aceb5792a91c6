/**
 * The wiring: it makes a running server out of the options, and takes it apart again. Start with
 * {@link io.streu.node.Node}.
 *
 * <p>A {@link io.streu.node.Registry} lists the value types and the commands that a node has, so a new one is added
 * there. {@link io.streu.node.Stores} makes the store, {@code SnapshotRestore} loads the last snapshot,
 * {@code Clustering} joins the cluster, and {@code Monitoring} opens the HTTP port. While the server runs,
 * {@code LiveOptions} follows {@code CONFIG SET}, and {@code TlsReloader} follows the certificate files.
 */
@NullMarked
package io.streu.node;

import org.jspecify.annotations.NullMarked;
