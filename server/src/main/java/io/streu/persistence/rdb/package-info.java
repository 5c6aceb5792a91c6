/**
 * The store to and from a stream of bytes, in Redis's RDB format.
 *
 * <p>A {@link io.streu.persistence.rdb.Snapshot} encodes a capture of the store into a bounded queue, and a
 * {@link io.streu.persistence.rdb.Loader} reads such a stream, or one of Redis's. {@link io.streu.persistence.rdb.DumpPayload} is the same
 * encoding for one value. They know only channels.
 *
 * <p>{@link io.streu.persistence.rdb.SnapshotFile} alone knows files, and {@link io.streu.persistence.rdb.Saver} decides when to write one.
 */
@NullMarked
package io.streu.persistence.rdb;

import org.jspecify.annotations.NullMarked;
