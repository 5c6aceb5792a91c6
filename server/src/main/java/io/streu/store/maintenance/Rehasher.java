package io.streu.store.maintenance;

import io.streu.memory.OutOfRoomException;
import io.streu.store.Shard;
import io.streu.store.Stripe;

/** Brings tables to their keyspace's definition after it has changed. Keyspaces take turns, a segment each. */
final class Rehasher implements MaintenanceTask {
    private final Stripe stripe;

    Rehasher(Stripe stripe) {
        this.stripe = stripe;
    }

    @Override
    public boolean step() {
        if (stripe.rehashing.isEmpty()) {
            return false;
        }
        Shard shard = stripe.rehashing.removeFirst();
        try {
            if (shard.directory.rehashStep()) {
                stripe.rehashing.add(shard);
            }
            shard.stalled = false;
        } catch (OutOfRoomException e) {
            stripe.rehashing.add(shard);
            shard.stalled = true;
        }
        return !shard.stalled;
    }
}
