package io.streu.store;

import static java.util.Objects.requireNonNull;

import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The encoding of one large structure, under way. It gives the content of the moment at which it was opened, and keeps
 * the structure alive until it is closed, whatever becomes of the key.
 *
 * <p>Its owner may be any thread. Each slice takes the lock that guards the structure at that time, which a rename may
 * have changed.
 */
public final class Export implements AutoCloseable {
    /**
     * Collects the slices. It is used only under the structure's lock, since a change to the structure may write to it
     * too.
     */
    public interface Output extends ValueOutput, AutoCloseable {
        /** Drops what has been written. */
        void reset();

        /** The bytes that have been written and not taken. */
        int length();

        @Override
        void close();
    }

    /** Is told, under the structure's lock, of what happens while the export is open. */
    public interface Listener {
        default void follow(Effect effect) {}

        /** The export holds more or less memory that no budget counts: what changes wrote ahead, and a structure that was deleted. */
        default void hold(long changeInBytes) {}
    }

    private final Store store;
    private final Structure structure;
    private final Output output;
    private final Listener listener;
    private Structure.@Nullable Encoder encoder;
    private long heldBytes;
    private volatile boolean isClosed;

    private Export(Store store, Structure structure, Output output, Listener listener) {
        this.store = store;
        this.structure = structure;
        this.output = output;
        this.listener = listener;
        this.encoder = structure.encoder(output);
    }

    /** Begins on a key's large structure, whose lock is held. */
    public static Export open(Entry entry, Output output, Listener listener) {
        Structure structure = requireNonNull(entry.largeStructure());
        Export export = new Export(entry.store, structure, output, listener);
        // The last free encoder is reserved for work that ends under one hold of the lock. An export that takes it must
        // therefore encode everything now.
        long running =
                structure.exports.stream().filter(other -> !other.isEncoded()).count();
        while (running >= Structure.MAX_ENCODERS - 1 && !export.isEncoded()) {
            export.encodeSlice();
        }
        structure.exports =
                Stream.concat(structure.exports.stream(), Stream.of(export)).toList();
        return export;
    }

    /**
     * Writes the next slice, if there is one, and then lets the owner empty the output. The thread must hold no lock.
     */
    public <T> T advance(Supplier<T> taker) {
        Stripe locked = lock();
        try {
            encodeSlice();
            T taken = taker.get();
            reportMemory();
            return taken;
        } finally {
            locked.unlock();
        }
    }

    /** Whether the last slice has been written. */
    public boolean isEncoded() {
        return encoder == null;
    }

    /** May be called from any thread, with or without locks. Maintenance does the rest, and closes the output. */
    @Override
    public void close() {
        if (!isClosed) {
            isClosed = true;
            store.closedExports.add(this);
            store.activity.report();
        }
    }

    void follow(Effect effect) {
        if (!isClosed) {
            listener.follow(effect);
            reportMemory();
        }
    }

    void reportMemory() {
        long held = isEncoded() ? 0 : output.length() + (structure.isDiscarded ? structure.bytes() : 0);
        if (held != heldBytes) {
            listener.hold(held - heldBytes);
            heldBytes = held;
        }
    }

    /**
     * Does a slice of the work after {@link #close}, and answers whether more is left. An encoder must run to its end.
     */
    boolean windDown() {
        return advance(() -> {
            output.reset();
            if (isEncoded()) {
                output.close();
                structure.unpin(this);
            }
            return !isEncoded();
        });
    }

    private void encodeSlice() {
        if (encoder != null && !encoder.next()) {
            encoder = null;
        }
    }

    private Stripe lock() {
        // The loop repeats only if a rename has just moved the structure to another arena.
        while (true) {
            Arena arena = structure.arena();
            arena.stripe.lockForSlice();
            if (structure.arena() == arena) {
                return arena.stripe;
            }
            arena.stripe.unlock();
        }
    }
}
