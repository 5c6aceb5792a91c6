package io.streu.type.collection;

import io.streu.memory.Bytes;
import io.streu.store.Entry;
import java.util.function.IntFunction;

/** Members to be added or replaced together. A name may come twice, and then its last value stays. */
public interface Puts {
    int count();

    Bytes name(int index);

    Bytes value(int index);

    /** Whether a member is to be put. This is asked once for each, in order, and the collection has those before it. */
    default boolean admits(int index, Members collection) {
        return true;
    }

    /** The expiry of a member that has just been admitted. Only a table can hold one. */
    default long expiresAt(int index) {
        return Entry.NEVER;
    }

    static Puts of(int count, IntFunction<Bytes> names, IntFunction<Bytes> values) {
        return new Puts() {
            @Override
            public int count() {
                return count;
            }

            @Override
            public Bytes name(int index) {
                return names.apply(index);
            }

            @Override
            public Bytes value(int index) {
                return values.apply(index);
            }
        };
    }
}
