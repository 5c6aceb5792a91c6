package io.streu.client;

/** Tells what became of a field whose expiry was to be set or removed. */
public enum ExpiryChange {
    /** There is no such field. */
    MISSING,
    /** The condition did not hold, or there was no expiry to remove. */
    UNCHANGED,
    CHANGED,
    /** The field was deleted, because the time has already passed. */
    DELETED;

    static ExpiryChange of(Reply reply) {
        return switch ((int) reply.integer()) {
            case -2 -> MISSING;
            case 1 -> CHANGED;
            case 2 -> DELETED;
            default -> UNCHANGED;
        };
    }
}
