package io.streu.persistence.effect;

import org.jspecify.annotations.Nullable;

/**
 * The changes that are the same for every type. Any other code is that of a type's own {@code Effect.Kind}.
 *
 * <pre>
 * | code | shard | keyspace | operands |
 * </pre>
 */
enum Opcode {
    /** A key with its rank, expiry, type and value. */
    KEY(0),
    DELETION(1),
    /** A key with its new expiry. */
    EXPIRY(2),
    FLUSH(7),
    /** A flush that precedes a fresh copy, and so was not made on the source. */
    CLEARING(8),
    /**
     * A key, and the key of the same shard that gets its value and expiry. This opcode and the later ones came with the
     * second revision.
     */
    RENAME(9),
    /** The type of a large value that follows in parts, among other changes. A shard has one such value at a time. */
    STAGE(10),
    /** A part of the staged value, as a {@link ValueStream} gave it. */
    PART(11),
    /** The key that gets the staged value, with its rank and expiry. */
    INSTALL(12),
    /** The staged value is not needed after all. */
    ABANDON(13);

    private static final Opcode[] ALL = values();

    final int code;

    Opcode(int code) {
        this.code = code;
    }

    static @Nullable Opcode of(int code) {
        for (Opcode opcode : ALL) {
            if (opcode.code == code) {
                return opcode;
            }
        }
        return null;
    }
}
