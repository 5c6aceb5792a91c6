package io.streu.store.maintenance;

import io.streu.memory.Account;
import io.streu.store.Stripe;
import io.streu.table.Segment;
import io.streu.table.strategy.Table;

/** Frees the records and tables of flushed shards and of large collections that are gone. */
public final class LazyFreer implements MaintenanceTask {
    private final Stripe stripe;

    public LazyFreer(Stripe stripe) {
        this.stripe = stripe;
    }

    @Override
    public boolean step() {
        Stripe.Debris debris = stripe.debris.peek();
        if (debris == null) {
            return false;
        }
        Segment segment = debris.directory().segmentAt(stripe.reapedPosition);
        free(segment, debris.account(), stripe);
        stripe.reapedPosition = segment.end() % Segment.END;
        if (stripe.reapedPosition == 0) {
            stripe.debris.remove().whenFreed().run();
        }
        return true;
    }

    public static void free(Segment segment, Account account, Stripe stripe) {
        Table table = segment.table();
        for (int slot = 0; slot < table.slots(); slot++) {
            long record = table.get(slot);
            if (record != 0) {
                if (stripe.records.form(record).isTable()) {
                    stripe.tables.remove(stripe.records.tableNumber(record)).closeLater();
                }
                account.free(record);
            }
        }
        table.free(account);
    }
}
