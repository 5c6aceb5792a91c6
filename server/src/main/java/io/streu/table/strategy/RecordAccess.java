package io.streu.table.strategy;

import io.streu.hash.Key;

/** What a table needs to know about the records that it refers to. Not thread-safe. */
public interface RecordAccess {
    boolean hasKey(long reference, Key key);

    /** Points the view at the record's key, and leaves its hash alone. */
    void viewKey(long reference, Key view);

    /** The fast hash of a key. */
    long hash(Key key);

    /**
     * The time at which the record is due for a visit, or {@code Long.MAX_VALUE}. A segment remembers the earliest
     * deadline of its records.
     */
    long deadline(long reference);
}
