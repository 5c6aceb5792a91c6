/**
 * The data: keyspaces, shards, records and their expiry. Knows nothing of RESP or sockets.
 *
 * <pre>
 * keyspace -&gt; shard -&gt; directory -&gt; segment -&gt; record
 * </pre>
 *
 * <p>A thread works on the {@link io.streu.store.Store} through its own {@link io.streu.store.Access}, which takes locks
 * and finds {@link io.streu.store.Entry entries}. Every change to a key is made by an entry, which tells the
 * {@link io.streu.store.ChangeListener}s. A {@link io.streu.store.maintenance.Maintenance} does in small steps what no request asks for.
 *
 * <p>A {@code Stripe} is one lock with all that it guards, and {@code Records} lays a key out in memory. A
 * {@link io.streu.store.Capture} hands every key to a snapshot. A {@link io.streu.store.Role} says whether a cluster node owns a shard.
 *
 * <p>{@link io.streu.store.Budgets} divides the memory, {@link io.streu.store.eviction.Reclaimer} evicts to stay within it, and
 * {@code S3FifoEvictor} chooses the victims. Hashes and sets are read as {@link io.streu.type.collection.Members} and changed by an
 * {@link io.streu.store.Editor}.
 */
@NullMarked
package io.streu.store;

import org.jspecify.annotations.NullMarked;
