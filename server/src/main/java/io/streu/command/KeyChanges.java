package io.streu.command;

import io.streu.session.Event;
import io.streu.store.Draft;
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

    /** Announces that something has been taken out of a value, and that the key is gone if that was all. */
    public static void notifyRemoval(Call call, Event event, Entry entry) {
        call.notifyEvent(event, entry);
        if (!entry.exists()) {
            call.notifyEvent(Event.DEL, entry);
        }
    }

    /** Gives a key a command's result with no expiry, or deletes the key if the result is absent. */
    public static void store(Call call, Entry destination, Draft result, Event event) {
        if (result.exists()) {
            call.requireRoom(destination.keyspace(), result.usedBytes());
            destination.set(result, Entry.NEVER);
            call.notifyEvent(event, destination);
        } else {
            delete(call, destination);
        }
    }
}
