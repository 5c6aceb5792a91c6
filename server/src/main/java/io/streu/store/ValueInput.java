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
        LISTPACK;

        /** The size of the length that follows an element of a listpack. At each bound but the first, Redis 7 takes the extra byte one length early. */
        public static int backLengthBytes(long length) {
            return length < 128
                    ? 1
                    : length < (1 << 14) - 1 ? 2 : length < (1 << 21) - 1 ? 3 : length < (1 << 28) - 1 ? 4 : 5;
        }
    }

    /** Reads an unsigned number of up to 64 bits. */
    long length() throws IOException;

    Bytes string() throws IOException;

    /** Reads a signed number of so many bytes. */
    long littleEndian(int bytes) throws IOException;

    /** Reads so many bytes, which have no length before them. */
    Bytes raw(long length) throws IOException;

    /** Reads a string that must be short enough to be a key or a field. */
    Bytes name() throws IOException;

    /** Reads a string that is a container, for {@link #element}. */
    void open(Container container) throws IOException;

    /** The next element of the open container, or null after the last. */
    @Nullable
    Bytes element() throws IOException;

    /** Returns a copy that outlasts further reading, until the next copy is made. */
    Bytes keep(Bytes bytes);

    /** Returns room for a decoder to convert something in. It is valid until the next such call. */
    Bytes scratch(int length);

    /** Whether Valkey wrote the input, which has its own meaning for some numbers of types. */
    boolean isFromValkey();

    /** Returns the exception to throw for malformed input. It says where in the input the fault is. */
    IOException corrupt(String reason);
}
