package io.streu.store;

/** What happens to a key. */
public enum Change {
    /** The key gets a whole new value. */
    WRITTEN,
    /** A part of the key's value changes, as {@link Entry#lastEffect} tells. */
    MODIFIED,
    EXPIRY_CHANGED,
    DELETED,
    EXPIRED,
    EVICTED
}
