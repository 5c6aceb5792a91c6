package io.streu.persistence.rdb;

import io.streu.memory.Buffer;
import io.streu.store.Entry;
import io.streu.store.Export;
import org.jspecify.annotations.Nullable;

/** The RDB form of a large value, a slice at a time, as it was when this was made. See {@link Export}. */
public final class SlicedValue implements AutoCloseable {
    private static final int PART_BYTES = 8 << 10;

    private final MemoryOutput output = new MemoryOutput(PART_BYTES);
    private final Export export;
    private boolean isAtEnd;

    /** Needs the key's lock. */
    public SlicedValue(Entry entry) {
        this(entry, new Export.Listener() {});
    }

    public SlicedValue(Entry entry, Export.Listener listener) {
        export = Export.open(entry, output, listener);
    }

    /** The next slice, which the caller closes, or null after the last. The thread must hold no lock. */
    public @Nullable Buffer next() {
        return isAtEnd
                ? null
                : export.advance(() -> {
                    isAtEnd = export.isEncoded();
                    return output.take();
                });
    }

    @Override
    public void close() {
        export.close();
    }
}
