package io.streu.store.maintenance;

/** Background work on one stripe, done in steps of about one segment, under that stripe's lock. */
interface MaintenanceTask {
    /** Does one step, or answers false if there is nothing to do for now. */
    boolean step();
}
