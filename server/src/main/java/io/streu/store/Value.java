package io.streu.store;

import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import org.jspecify.annotations.Nullable;

/**
 * A value as its type sees it: that of a key's {@link Entry}, or a {@link Draft} that belongs to no key. It may be absent.
 *
 * <p>A type changes a part of it in four steps: {@link #beginChange}; the change, which either succeeds or throws
 * {@link OutOfRoomException} with nothing changed; {@link #emit} for each effect, once nothing can fail; and {@link #endChange}.
 */
public abstract sealed class Value permits Entry, Draft {
    final Store store;

    Value(Store store) {
        this.store = store;
    }

    public abstract boolean exists();

    /** The type of a value that exists. */
    public abstract ValueType type();

    /** The bytes of a string or a packed value, valid until it changes. */
    public abstract Bytes bytes();

    /** The number of those bytes, or 0 for an absent value. */
    public abstract int length();

    /** Null for a string, a packed value or an absent one. Valid until {@link #endChange}. */
    public abstract @Nullable Structure structure();

    /** Where a new structure for this value gets its memory. */
    public abstract Arena arena();

    /** Replaces some of its bytes by room for others, which the caller writes. Making it shorter never fails. */
    public abstract void splice(ValueType type, int offset, int removed, int inserted);

    /** Makes it a structure from its {@link #arena}. If that fails, the structure is discarded. */
    public abstract void hold(Structure structure);

    /** Makes it what a draft is, which must not be empty and is used up. */
    public abstract void adopt(Draft draft);

    /** Removes it, and answers whether it existed. This is a whole change, and needs none of the four steps. */
    public abstract boolean delete();

    public abstract void beginChange();

    /** Tells the listeners of an effect that {@link #effect} began. */
    public abstract void emit(Effect effect);

    /** Moves a structure that has become large into slabs of its own. */
    public final void endChange() {
        Structure grown = structure();
        if (grown != null && !grown.isLarge() && grown.bytes() > store.largeBytes) {
            try {
                hold(grown.copyTo(arena(), true));
            } catch (OutOfRoomException e) {
                // The change itself has succeeded, and the next one tries again.
            }
        }
    }

    /** Makes it a string or a packed value with these bytes, which must not be its own. */
    public final void assign(ValueType type, Bytes bytes) {
        resize(type, bytes.length());
        bytes().write(0, bytes);
    }

    /** An effect to be given its operands and then emitted. */
    public final Effect effect(Effect.Kind kind) {
        return arena().effect.of(kind);
    }

    /** An empty draft under the same lock, in which a change of several steps can fail without harm. */
    public final Draft newDraft() {
        return new Draft(store, arena());
    }

    /** See {@link ValueTypes#settingsOr}. */
    public final <S extends Record> S settingsOr(S defaults) {
        return store.types().settingsOr(defaults);
    }

    /** Makes it a string or a packed value of this length, whose content the caller writes. */
    abstract void resize(ValueType type, int length);
}
