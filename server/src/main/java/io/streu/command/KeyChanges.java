package io.streu.command;

import io.streu.session.Event;
import io.streu.store.Entry;

/** Changes that commands of any type make to a key, each with its keyspace notification. */
public final class KeyChanges {
    private KeyChanges() {}

    /** Answers whether the key existed. */
    public static boolean delete(Call call, Entry entry) {
        boolean existed = entry.delete();
        if (existed) {
            call.notifyEvent(Event.DEL, entry);
        }
        return existed;
    }

    /** Sets the expiry of a key that exists, or deletes the key if that time has come. */
    public static void expireAt(Call call, Entry entry, long expiresAt) {
        if (expiresAt <= call.nowMillis()) {
            delete(call, entry);
        } else {
            entry.expireAt(expiresAt);
            call.notifyEvent(Event.EXPIRE, entry);
        }
    }

    /** Answers whether the key had an expiry. */
    public static boolean persist(Call call, Entry entry) {
        boolean expiring = entry.expiresAt() != Entry.NEVER;
        if (expiring) {
            entry.expireAt(Entry.NEVER);
            call.notifyEvent(Event.PERSIST, entry);
        }
        return expiring;
    }
}
