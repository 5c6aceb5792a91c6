/**
 * The store to and from a stream of bytes, in Redis's RDB format.
 *
 * <p>A {@link io.streu.snapshot.Snapshot} encodes a capture of the store into a bounded queue, and a
 * {@link io.streu.snapshot.Loader} reads such a stream, or one of Redis's. {@link io.streu.snapshot.DumpPayload} is the same
 * encoding for one value. They know only channels.
 *
 * <p>{@link io.streu.snapshot.SnapshotFile} alone knows files, and {@link io.streu.snapshot.Saver} decides when to write one.
 */
@NullMarked
package io.streu.snapshot;

import org.jspecify.annotations.NullMarked;
