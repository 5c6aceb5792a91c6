package io.streu.store;

import io.streu.memory.Bytes;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Where a type reads a value, in RDB's terms. A view that it returns is valid until the next call, unless the method
 * says otherwise.
 */
public interface ValueInput {
    /** The ways in which Redis packs a small collection into one string. */
    enum Container {
        INTSET,
        ZIPMAP,
        ZIPLIST,
        LISTPACK
    }

    /** Reads an unsigned number of up to 64 bits. */
    long length() throws IOException;

    Bytes string() throws IOException;

    /** Reads a string that must be short enough to be a key or a field. */
    Bytes name() throws IOException;

    /** Reads a string that is a container, for {@link #element}. */
    void open(Container container) throws IOException;

    /** The next element of the open container, or null after the last. */
    @Nullable
    Bytes element() throws IOException;

    /** Returns a copy that outlasts further reading, until the next copy is made. */
    Bytes keep(Bytes bytes);

    /** Returns the exception to throw for malformed input. It says where in the input the fault is. */
    IOException corrupt(String reason);
}
