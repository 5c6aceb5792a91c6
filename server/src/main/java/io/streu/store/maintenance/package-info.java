/**
 * The store's background work, in short steps under one lock at a time.
 *
 * <p>{@link io.streu.store.maintenance.Maintenance} gives the tasks their turns: walking for a snapshot, freeing
 * deleted values, removing expired keys, timing the uses of keys, converting tables and compacting slabs. A
 * {@link io.streu.store.maintenance.TicklessTimer} repeats such work, and sleeps while there is none.
 */
@NullMarked
package io.streu.store.maintenance;

import org.jspecify.annotations.NullMarked;
