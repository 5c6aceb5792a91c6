package io.streu.store;

import java.io.IOException;
import java.util.List;
import java.util.Set;

/**
 * A kind of value, such as the hash. The store, snapshots, replication and moves know a type only by this interface.
 *
 * <p>A small value is <em>packed</em> into its key's record, in a layout of the type's choosing. A larger one is a
 * {@link Structure} outside the record. Commands change either through a {@link Value}.
 */
public interface ValueType {
    /** The type code of strings in RDB. A string's record has no byte for its type. */
    int STRING_CODE = 0;

    /** The type's name in the reply to TYPE. */
    String name();

    /** The number, from 0 to 255, under which the type is written to RDB. It also marks the type's records. */
    int code();

    /** The number under which a value is written, which is one of the {@link #otherCodes} if the usual form cannot hold it. */
    default int codeOf(Value value) {
        return code();
    }

    /** The further numbers under which Redis writes the type, in other encodings. */
    default Set<Integer> otherCodes() {
        return Set.of();
    }

    /** The reply to OBJECT ENCODING. */
    String encoding(Value value);

    /** Writes a value that lies in its record. A structure has an encoder of its own. */
    void encode(Value value, ValueOutput output);

    /** Begins to read a value with one of this type's numbers into an empty draft. */
    Decoder decoder(int code, Draft target);

    /** Reads past a value, and checks it as a decoder would. */
    void skip(int code, ValueInput input) throws IOException;

    /** The kinds of change that the type's commands make to a part of a value. */
    List<Effect.Kind> effects();

    /** Reads one value in steps. */
    interface Decoder {
        /**
         * Reads the next element, or the count before the first, and answers whether more follow. The slices of an
         * encoder end between two steps, and each slice comes in an input of its own.
         */
        boolean next(ValueInput input) throws IOException;

        /** Takes all the steps. Each reads at least a byte, or an element of a container. */
        default void readAll(ValueInput input) throws IOException {
            while (next(input)) {
                // The step has done the work.
            }
        }
    }
}
