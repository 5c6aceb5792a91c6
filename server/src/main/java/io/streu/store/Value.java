package io.streu.store;

import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import org.jspecify.annotations.Nullable;

/**
 * A value as its type sees it: either a key's {@link Entry}, or a {@link Draft} that belongs to no key. It may be
 * absent.
 *
 * <p>A type changes a part of it in four steps: {@link #beginChange}; the change, which either succeeds or throws
 * {@link OutOfRoomException} with nothing changed; {@link #emit} for each effect, once nothing can fail; and
 * {@link #endChange}.
 */
public abstract sealed class Value permits StoredValue, Draft {
    final Store store;

    Value(Store store) {
        this.store = store;
    }

    public abstract boolean exists();

    /** The type of a value that exists. */
    public abstract ValueType type();

    /** The bytes of a string or a packed value, valid until it changes. */
    public abstract Bytes bytes();

    /** The length of {@link #bytes}, or 0 for an absent value. */
    public abstract int length();

    /**
     * The value's structure, which is valid until {@link #endChange}. It is null for a string, a packed value or an
     * absent value.
     */
    public abstract @Nullable Structure structure();

    /** Where a new structure for this value gets its memory. */
    public abstract Arena arena();

    /**
     * Replaces some of the value's bytes by room for others, which the caller writes. Making a value shorter never
     * fails.
     */
    public abstract void splice(ValueType type, int offset, int removed, int inserted);

    /** Replaces the value by a structure from its {@link #arena}. If that fails, the structure is discarded. */
    public abstract void hold(Structure structure);

    /** Replaces the value by a draft's. The draft must not be empty, and is used up. */
    public abstract void adopt(Draft draft);

    /** Removes the value, and answers whether it existed. This is a whole change, and needs none of the four steps. */
    public abstract boolean delete();

    public abstract void beginChange();

    /** Tells the listeners of an effect that {@link #effect} began. */
    public abstract void emit(Effect effect);

    /** Takes note of a structure's deadline, and moves one that has become large into slabs of its own. */
    public final void endChange() {
        Structure grown = structure();
        if (grown == null) {
            return;
        }
        noteDeadline(grown);
        if (!grown.isLarge() && grown.bytes() > store.largeBytes) {
            try {
                hold(grown.copyTo(arena(), true));
            } catch (OutOfRoomException e) {
                // The change itself has succeeded, and the next one tries again.
            }
        }
    }

    /**
     * Replaces the value by a string or a packed value with these bytes, which must not be a view of the value itself.
     */
    public final void assign(ValueType type, Bytes bytes) {
        resize(type, bytes.length());
        bytes().write(0, bytes);
    }

    /** Begins an effect, which the caller gives its operands and then passes to {@link #emit}. */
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

    /** Replaces the value by a string or a packed value of this length, whose content the caller writes. */
    abstract void resize(ValueType type, int length);

    void noteDeadline(Structure structure) {}
}
