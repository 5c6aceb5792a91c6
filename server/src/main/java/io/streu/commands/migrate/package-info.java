/**
 * MIGRATE, which moves keys to another server without making any other client wait.
 *
 * <p>A {@link Migration} goes in rounds. Under the locks it dumps a batch of keys, each into a {@link Shipment}. The
 * client is then parked, while an {@link Exchange} sends the batch over a {@link TargetConnection} on a virtual thread.
 * When the request runs again, it deletes the keys that the target took, unless {@link KeysInFlight} saw them change.
 * Those go again in the next round.
 */
@NullMarked
package io.streu.commands.migrate;

import org.jspecify.annotations.NullMarked;
