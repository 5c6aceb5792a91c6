package io.streu.type.hash;

import io.streu.memory.Bytes;
import io.streu.store.Entry;
import io.streu.type.collection.Members;
import io.streu.type.collection.Puts;

/** Fields that get new values, and either one expiry or the expiries that they have. */
final class ExpiringFields implements Puts {
    /** Stands in place of an expiry. */
    static final long KEEP = -1;

    private final Puts fields;
    private final long wanted;
    private long expiresAt;

    private ExpiringFields(Puts fields, long wanted) {
        this.fields = fields;
        this.wanted = wanted;
    }

    /** Puts all of the fields or none. A hash in which no field will expire may stay packed. */
    static void put(Entry hash, Puts fields, long expiresAt) {
        if (expiresAt == Entry.NEVER || (expiresAt == KEEP && hash.fieldDeadline() == Entry.NEVER)) {
            HashType.INSTANCE.putAll(hash, fields);
        } else {
            HashType.INSTANCE.putExpiring(hash, new ExpiringFields(fields, expiresAt));
        }
    }

    @Override
    public int count() {
        return fields.count();
    }

    @Override
    public Bytes name(int index) {
        return fields.name(index);
    }

    @Override
    public Bytes value(int index) {
        return fields.value(index);
    }

    @Override
    public boolean admits(int index, Members hash) {
        expiresAt = wanted == KEEP ? hash.expiresAt(name(index)) : wanted;
        return true;
    }

    @Override
    public long expiresAt(int index) {
        return expiresAt;
    }
}
