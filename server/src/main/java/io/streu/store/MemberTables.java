package io.streu.store;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The member tables of one stripe, by the numbers that their records hold. */
public final class MemberTables {
    private final List<@Nullable MemberTable> tables = new ArrayList<>();
    private final BitSet taken = new BitSet();
    private int lowestFree;

    int add(MemberTable table) {
        int number = taken.nextClearBit(lowestFree);
        if (number == tables.size()) {
            tables.add(null);
        }
        tables.set(number, table);
        taken.set(number);
        lowestFree = number + 1;
        return number;
    }

    public MemberTable get(int number) {
        return requireNonNull(tables.get(number));
    }

    public MemberTable remove(int number) {
        taken.clear(number);
        lowestFree = Math.min(lowestFree, number);
        return requireNonNull(tables.set(number, null));
    }

    /** The lowest number in use from this one on, or -1. */
    public int next(int number) {
        return taken.nextSetBit(number);
    }
}
