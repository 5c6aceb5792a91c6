package io.streu.client;

/**
 * A result, with the key that it came from.
 *
 * @param <K> the type of the key
 * @param <T> the type of the result
 */
public record Keyed<K, T>(K key, T value) {}
