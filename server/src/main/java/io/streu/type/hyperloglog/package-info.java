/**
 * HyperLogLogs, which estimate how many distinct elements they have seen. Each is a string with the same bytes as in
 * Redis, so GET, SET and snapshots carry it from one server to the other.
 *
 * <p>{@link HyperLogLog} knows the header, and chooses between {@link SparseEncoding} and {@link DenseEncoding} by the
 * {@link SparseLimit}. {@link Murmur} hashes the elements, and {@link Estimator} turns registers into a count. A client
 * can write any bytes into such a string, so every access goes through the checked methods of a view.
 */
@NullMarked
package io.streu.type.hyperloglog;

import org.jspecify.annotations.NullMarked;
