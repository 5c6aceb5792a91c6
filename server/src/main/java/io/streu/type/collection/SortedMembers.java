package io.streu.type.collection;

import io.streu.memory.Bytes;
import io.streu.store.Value;
import java.util.function.Predicate;

/** The members of a sorted set, in the order of their sort keys and then of their names. */
public interface SortedMembers extends Members {
    /** The members of a sorted set or an absent value, valid until it changes. */
    static SortedMembers of(Value value) {
        return value.structure() instanceof MemberTable table ? table : new PackedMembers(value);
    }

    /** Counts the first members: those with a sort key below {@code low}, and then those up to {@code high} whose name passes the test. */
    long countBefore(long low, long high, Predicate<Bytes> isBefore);

    /** Visits the members with ranks from {@code from} up to {@code to}. The visitor must change nothing. */
    void forRanks(long from, long to, boolean reverse, Visitor visitor);
}
