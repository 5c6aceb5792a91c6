package io.streu.store;

/** What happens to a key. */
public enum Change {
    /** It gets a whole value. */
    WRITTEN,
    /** A part of its value changes, as {@link Entry#lastEffect} tells. */
    MODIFIED,
    EXPIRY_CHANGED,
    DELETED,
    EXPIRED,
    EVICTED
}
