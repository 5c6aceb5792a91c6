package io.streu.store;

import java.util.Locale;

/** Which keys go when memory is short. All but the first are Redis's. */
public enum EvictionPolicy {
    S3_FIFO,
    ALLKEYS_LRU,
    ALLKEYS_LFU,
    ALLKEYS_RANDOM,
    VOLATILE_LRU,
    VOLATILE_LFU,
    VOLATILE_RANDOM,
    VOLATILE_TTL,
    NOEVICTION;

    private final boolean onlyExpiring = name().startsWith("VOLATILE");

    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Whether it spares the keys that have no expiry. */
    public boolean isOnlyExpiring() {
        return onlyExpiring;
    }

    public boolean isByFrequency() {
        return this == ALLKEYS_LFU || this == VOLATILE_LFU;
    }
}
