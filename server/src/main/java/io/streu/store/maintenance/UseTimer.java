package io.streu.store.maintenance;

import io.streu.store.Access;
import io.streu.store.Budget;
import io.streu.store.Stripe;

/** Has a stripe's evictors note when their keys were in use, so that commands need not read the clock for that. */
final class UseTimer implements MaintenanceTask {
    /** This is a little less than the 50 ms between rounds of maintenance, so that an early round is not skipped. */
    private static final long MIN_PERIOD_MILLIS = 40;

    private final Access access;
    private final Stripe stripe;
    private long ranAtMillis;

    UseTimer(Access access, Stripe stripe) {
        this.access = access;
        this.stripe = stripe;
    }

    @Override
    public boolean step() {
        if (Math.abs(access.nowMillis() - ranAtMillis) >= MIN_PERIOD_MILLIS) { // The clock may be set back.
            ranAtMillis = access.nowMillis();
            for (Budget budget : access.store.budgets().all()) {
                for (Budget.Pool pool : budget.pools) {
                    pool.evictors().get(stripe.number).timeUses();
                }
            }
        }
        return false;
    }
}
