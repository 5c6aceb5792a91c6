/**
 * Which node gets what: seven algorithms, as pure functions.
 *
 * <p>A {@link io.streu.placement.Placement} turns a list of weighted {@link io.streu.placement.Site}s into a
 * {@link io.streu.placement.Placer}, which maps a hash to one of them. {@link io.streu.placement.Bounded} alone needs
 * to see all items at once. The cluster places its partitions with these classes, and the lab measures them.
 */
@NullMarked
package io.streu.placement;

import org.jspecify.annotations.NullMarked;
