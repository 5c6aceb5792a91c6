package io.streu.persistence.effect;

import org.jspecify.annotations.Nullable;

/**
 * The changes that are the same for every type. Any other code is that of a type's own {@link Effect.Kind}.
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
CLEARING(8);

private static final Opcode[] ALL = values();

final int code;

Opcode(int code) { this.code = code; }

static @Nullable Opcode of(int code) {
for (Opcode opcode : ALL) { if (opcode.code == code) { return opcode; } }
return null;
}
}
