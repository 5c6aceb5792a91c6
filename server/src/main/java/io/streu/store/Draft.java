package io.streu.store;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * A value that belongs to no key yet, so no listener hears of its changes. A command builds its result here and then
 * gives it to an {@link Entry} in one step, so that running out of memory on the way changes nothing. Closing frees
 * what was not given away.
 */
public final class Draft extends Value implements AutoCloseable {
    private static final int MIN_CAPACITY = 256;

    private final Arena arena;
    private final Buffer buffer = new Buffer(0);
    private final Bytes view = new Bytes();
    private @Nullable ValueType type;
    private @Nullable Structure structure;
    private int length;

    /** With an arena from {@link Arena#unshared}, the draft needs no lock. */
    public Draft(Store store, Arena arena) {
        super(store);
        this.arena = arena;
    }

    @Override
    public boolean exists() {
        return type != null;
    }

    @Override
    public ValueType type() {
        return requireNonNull(type);
    }

    @Override
    public Bytes bytes() {
        buffer.view(0, length, view);
        return view;
    }

    @Override
    public int length() {
        return length;
    }

    @Override
    public @Nullable Structure structure() {
        return structure;
    }

    @Override
    public Arena arena() {
        return arena;
    }

    /** Roughly the memory that a key would need to hold this value. */
    public long usedBytes() {
        return structure == null ? length : structure.bytes();
    }

    @Override
    public void splice(ValueType next, int offset, int removed, int inserted) {
        int tail = length - offset - removed;
        buffer.ensureCapacity(Math.max(MIN_CAPACITY, offset + inserted + tail));
        buffer.move(offset + removed, offset + inserted, tail);
        length = offset + inserted + tail;
        type = next;
    }

    @Override
    public void hold(Structure next) {
        delete();
        type = next.type;
        structure = next;
    }

    @Override
    public void adopt(Draft other) {
        Structure taken = other.takeStructure(arena);
        if (taken == null) {
            assign(other.type(), other.bytes());
        } else {
            hold(taken);
        }
    }

    @Override
    public boolean delete() {
        boolean existed = exists();
        if (structure != null) {
            structure.discard();
        }
        type = null;
        structure = null;
        length = 0;
        return existed;
    }

    @Override
    public void beginChange() {}

    @Override
    public void emit(Effect effect) {}

    @Override
    public void close() {
        delete();
        buffer.close();
    }

    @Override
    void resize(ValueType next, int bytes) {
        buffer.ensureCapacity(bytes);
        delete();
        type = next;
        length = bytes;
    }

    /**
     * Returns the draft's structure for use in another arena, or a copy if it cannot move there. Returns null if the
     * value is not a structure.
     */
    @Nullable
    Structure takeStructure(Arena target) {
        Structure own = structure;
        if (own == null) {
            return null;
        }
        if (!own.canMoveTo(target)) {
            return own.copyTo(target, false);
        }
        own.moveTo(target);
        structure = null;
        type = null;
        return own;
    }
}
