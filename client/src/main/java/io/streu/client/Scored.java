package io.streu.client;

/**
 * A member of a sorted set, with its score.
 *
 * @param <V> the type of the member
 */
public record Scored<V>(V member, double score) {}
