package io.streu.soak;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a key may hold. Immutable.
 *
 * @param text the value of a string
 * @param members the fields of a hash, or the members of a set with empty values
 */
record State(@Nullable String text, Map<String, String> members, long expiresAtMillis) {
    static final long NEVER = Long.MAX_VALUE;
    static final State ABSENT = new State(null, Map.of(), NEVER);

    boolean exists() {
        return text != null || !members.isEmpty();
    }

    State withText(String value) {
        return new State(value, members, expiresAtMillis);
    }

    State withMembers(Map<String, String> all) {
        return all.isEmpty() ? ABSENT : new State(text, all, expiresAtMillis);
    }

    State expiringAt(long millis) {
        return exists() ? new State(text, members, millis) : ABSENT;
    }
}
