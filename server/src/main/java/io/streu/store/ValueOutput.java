package io.streu.store;

import io.streu.memory.Bytes;

/**
 * Where a type writes a value, in RDB's terms. Writing never fails; an output that runs out of room tells its owner
 * later.
 */
public interface ValueOutput {
    /** Writes an unsigned number. */
    void length(long length);

    void string(Bytes bytes);
}
