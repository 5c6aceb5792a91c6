package io.streu.type.collection;

import io.streu.memory.Bytes;
import io.streu.store.Entry;
import io.streu.store.Value;
import org.jspecify.annotations.Nullable;

/**
 * The members of a hash, a set or a sorted set, to be read. Each has a name and a value, which in a set is empty. Views are valid
 * until the next call.
 */
public interface Members {
    /** The members of a collection or an absent value, valid until it changes. */
    static Members of(Value value) {
        return value.structure() instanceof MemberTable table ? table : new PackedMembers(value);
    }

    long size();

    /** The member's value, or null if there is no such member. */
    @Nullable
    Bytes get(Bytes name);

    /** The member's expiry, or {@link Entry#NEVER} if it has none or is absent. */
    default long expiresAt(Bytes name) {
        return Entry.NEVER;
    }

    /**
     * Visits about so many members from a cursor on, the same ones again if nothing changes. The visitor may call
     * {@link #get}, but must change nothing.
     *
     * @return the next cursor, or 0 at the end
     */
    long scan(long cursor, long count, Visitor visitor);

    /** Picks one at random, and returns a token that is the same for the same member until something changes. */
    long pick();

    void visit(long token, Visitor visitor);

    default boolean contains(Bytes name) {
        return get(name) != null;
    }

    default void forEach(Visitor visitor) {
        scan(0, Long.MAX_VALUE, visitor);
    }

    interface Visitor {
        void visit(Bytes name, Bytes value);
    }
}
