package io.streu.store;

import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.OutOfRoomException;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * A value that lies outside its key's record. It is guarded by the lock of its {@link Arena}.
 *
 * <p>It starts in that arena's slabs, and is small enough to be copied or encoded at once. When it outgrows that, the
 * store copies it into slabs of its own, and it is <em>large</em> from then on. A large structure passes to another key
 * or lock as it is, and all other work on it goes in slices of about {@link #SLICE_BYTES}, between which it may be
 * changed, renamed or deleted.
 */
public abstract class Structure {
    public static final int SLICE_BYTES = 64 << 10;

    public static final int MAX_ENCODERS = 8;

    /**
     * Roughly what the objects of a structure take on the Java heap. They are charged too, so that the memory limit
     * bounds them.
     */
    private static final int OBJECT_BYTES = 400;

    private static final int FREED_AT_ONCE_BYTES = 32 << 10;

    /** Writes a structure as it was when the encoder was made. */
    public interface Encoder {
        /** Writes the next slice, and answers whether more follow. It is always called until it answers false. */
        boolean next();
    }

    public final ValueType type;

    /** All of the structure's memory must come from this account. */
    protected final Account account;

    /** The open exports, which keep the structure from being freed. */
    List<Export> exports = List.of();

    boolean isDiscarded;

    private volatile Arena arena;

    protected Structure(ValueType type, Arena arena, Allocator allocator) {
        this.type = type;
        this.arena = arena;
        this.account = new Account(allocator);
        account.charge(OBJECT_BYTES);
    }

    /**
     * Begins to write its RDB form. The output gets the content of this moment whatever changes follow, so before a
     * change the structure must write, or set aside, what an encoder has not reached. Up to {@link #MAX_ENCODERS} may
     * be under way.
     */
    public abstract Encoder encoder(ValueOutput output);

    /** Moves a slice of its blocks out of sparse slabs, and answers false when a pass over all of them has ended. */
    public abstract boolean compactSome();

    /** Frees a slice of its blocks, and answers whether more are left. Nothing else is called once this has begun. */
    protected abstract boolean freeSome();

    /** Makes an empty structure of the same kind. */
    protected abstract Structure newEmpty(Arena target, Allocator allocator);

    /** Copies this structure's content into one that {@link #newEmpty} has made. */
    protected abstract void copyInto(Structure empty);

    public final long bytes() {
        return account.bytes();
    }

    /** The earliest expiry of a field in it, or {@link Entry#NEVER}. */
    public long deadline() {
        return Entry.NEVER;
    }

    /** Removes up to so many of the fields that have expired by a time, as changes to the value that holds the structure. */
    protected void expireFields(Value holder, long nowMillis, int maxFields) {}

    public final boolean isLarge() {
        return account.allocator() != arena.allocator;
    }

    protected final Arena arena() {
        return arena;
    }

    /** Frees the structure: at once if that is quick, and otherwise in the background. */
    public final void discard() {
        discard(bytes() > FREED_AT_ONCE_BYTES);
    }

    final void discard(boolean isLazy) {
        account.detachCharges();
        isDiscarded = true;
        if (!exports.isEmpty()) {
            exports.forEach(Export::reportMemory);
            return;
        }
        if (isLarge() || (isLazy && arena.isShared())) {
            arena.stripe.freeLater(this::freeSome);
        } else {
            while (freeSome()) {
                // A small structure has few slices.
            }
        }
    }

    final void unpin(Export export) {
        exports = exports.stream().filter(other -> other != export).toList();
        if (isDiscarded) {
            discard();
        }
    }

    final Structure copyTo(Arena target, boolean isLarge) {
        Structure copy = newEmpty(target, isLarge ? new Allocator(target.allocator.heap()) : target.allocator);
        try {
            copyInto(copy);
            return copy;
        } catch (OutOfRoomException e) {
            copy.discard();
            throw e;
        }
    }

    final boolean canMoveTo(Arena target) {
        return target == arena || isLarge();
    }

    /** Needs the locks of both arenas. */
    final void moveTo(Arena target) {
        arena = target;
    }

    final Allocator allocator() {
        return account.allocator();
    }

    final void chargeTo(LongConsumer payer) {
        account.redirect(payer);
    }
}
