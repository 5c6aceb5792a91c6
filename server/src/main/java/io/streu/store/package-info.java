/**
 * The data: keyspaces, shards, records and locks. It knows nothing of RESP or sockets, and no particular type.
 *
 * <pre>
 * keyspace -&gt; shard -&gt; directory -&gt; segment -&gt; record -&gt; structure
 * </pre>
 *
 * <p>A thread works on the {@link io.streu.store.Store} through its own {@link io.streu.store.Access}, which takes
 * locks. Every change to a key is made by an {@link io.streu.store.Entry}, which tells the
 * {@link io.streu.store.ChangeListener}s. A {@link io.streu.store.Stripe} is one lock with all that it guards, and
 * {@link io.streu.store.Records} lays a key out in memory.
 *
 * <p>A {@link io.streu.store.ValueType} reads and changes a {@link io.streu.store.Value}, and describes each change as
 * an {@link io.streu.store.Effect}. A value too large for its record is a {@link io.streu.store.Structure}. A
 * {@link io.streu.store.Draft} is a value that has no key yet, and an {@link io.streu.store.Export} encodes one in
 * slices. The {@link io.streu.store.NamePool} holds the field names that many values share.
 *
 * <p>{@link io.streu.store.Budgets} divides the memory. A {@link io.streu.store.Capture} hands every key to a snapshot,
 * and a {@link io.streu.store.Role} says whether a cluster node owns a shard. {@link io.streu.store.Activity} wakes
 * background work.
 */
@NullMarked
package io.streu.store;

import org.jspecify.annotations.NullMarked;
