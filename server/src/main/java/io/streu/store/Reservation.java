package io.streu.store;

import io.streu.memory.Meter;

/** Counts memory that no key holds yet against a keyspace's budget. It belongs to one thread, and needs no lock. */
public final class Reservation implements AutoCloseable {
    private final Meter meter;
    private long bytes;

    public Reservation(Keyspace keyspace) {
        meter = keyspace.pool.budget().meter;
    }

    public void setBytes(long now) {
        meter.addShared(now - bytes);
        bytes = now;
    }

    @Override
    public void close() {
        setBytes(0);
    }
}
