package io.streu.store;

import io.streu.hash.Key;
import io.streu.memory.Allocator;
import io.streu.memory.Bytes;
import io.streu.memory.Heap;
import io.streu.table.Rebuilder;

/** The allocator and the working space that the structures under one lock share. */
public final class Arena {
    public final Allocator allocator;
    public final Records records;
    public final Rebuilder rebuilder;
    public final NamePool names;
    public final NameCounts nameCounts = new NameCounts();

    /** Scratch views that the structures share, so that each structure need not allocate its own. */
    public final Key wanted = new Key();

    public final Key name = new Key();
    public final Bytes value = new Bytes();

    final Effect effect = new Effect();

    /**
     * The stripe whose maintenance frees the large structures discarded here. Its lock guards the arena, unless the
     * arena is unshared.
     */
    final Stripe stripe;

    Arena(Stripe stripe, Heap heap, Records records, NamePool names) {
        this.stripe = stripe;
        this.allocator = new Allocator(heap);
        this.records = records;
        this.names = names;
        this.rebuilder = new Rebuilder(heap, records);
    }

    /** An arena for the drafts of one thread, which may then build a large value with no lock held. */
    public static Arena unshared(Store store) {
        return new Arena(store.stripes[0], store.heap, store.records, store.names);
    }

    boolean isShared() {
        return stripe.arena == this;
    }
}
