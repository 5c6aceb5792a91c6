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

    /** Writes the string that spells a number. */
    void string(long number);

    /** Writes a string that is given as text, one character for each byte. */
    void string(String text);

    /** Writes the low bytes of a number, with no length before them. */
    void littleEndian(long number, int bytes);

    /** Writes bytes with no length before them. */
    void raw(Bytes bytes);

    /** Says that a part of the value has been lost for lack of memory, so that what was written must not be used. */
    void fail();
}
