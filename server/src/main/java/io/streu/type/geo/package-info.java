/**
 * Commands that treat a sorted set as an index of places on the Earth.
 *
 * <p>A member's score is the geohash of the smallest {@link Cell} around its {@link Position}, so the members in any
 * larger cell are one range of scores. {@link GeoCommands} adds and reads single members. {@link GeoSearchCommands}
 * reads a {@link GeoQuery} and runs a {@link GeoSearch}, which tests the members of the {@link CoveringCells} against a
 * {@link Shape}. {@link GeoText} has the units and the spelling of numbers.
 */
@NullMarked
package io.streu.type.geo;

import org.jspecify.annotations.NullMarked;
