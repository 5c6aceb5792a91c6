package io.streu.client;

/** An end of a sorted set. */
public enum ScoreEnd {
    /** The end with the lowest score. */
    MIN,
    /** The end with the highest score. */
    MAX
}
