package io.streu.client;

/**
 * A member that a search has found.
 *
 * @param distance how far it is from the center, in the search's unit
 * @param <V> the type of the member
 */
public record GeoMatch<V>(V member, double distance, GeoPoint point) {}
