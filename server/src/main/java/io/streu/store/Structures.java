package io.streu.store;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Allocator;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The structures of one stripe's keys, by the numbers that their records hold. */
public final class Structures {
    private final List<@Nullable Structure> all = new ArrayList<>();
    private final Set<Allocator> ownSlabs = new LinkedHashSet<>();
    private final BitSet taken = new BitSet();
    private int lowestFree;

    public Structure get(int number) {
        return requireNonNull(all.get(number));
    }

    /** The lowest number in use that is at least the given one, or -1. */
    public int next(int number) {
        return taken.nextSetBit(number);
    }

    /** The allocators of the large structures. */
    public Set<Allocator> ownSlabs() {
        return ownSlabs;
    }

    int add(Structure structure) {
        int number = taken.nextClearBit(lowestFree);
        if (number == all.size()) {
            all.add(null);
        }
        all.set(number, structure);
        taken.set(number);
        lowestFree = number + 1;
        if (structure.isLarge()) {
            ownSlabs.add(structure.allocator());
        }
        return number;
    }

    Structure remove(int number) {
        taken.clear(number);
        lowestFree = Math.min(lowestFree, number);
        Structure removed = requireNonNull(all.set(number, null));
        ownSlabs.remove(removed.allocator());
        return removed;
    }
}
