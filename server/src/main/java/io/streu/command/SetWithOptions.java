package io.streu.command;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.WRITE;

import io.streu.store.Entry;
import io.streu.store.Type;

/** SET and its relatives, which write a string or its expiry as their options say. */
final class SetWithOptions {
    private static final String SET_SYNTAX = "key value [NX|XX] [GET] [" + Lifetime.SYNTAX + "|KEEPTTL]";
    private static final String SET_KEY_USE = "RW access update variable_flags";

    private SetWithOptions() {}

    static void declare(Family family) {
        family.add("set", -3, WRITE, DENYOOM, Flag.QUICK)
                .takes(SET_SYNTAX)
                .key(1, SET_KEY_USE)
                .does("Sets a key, with an optional condition and expiry.", SetWithOptions::set);
        family.add("put", -3, WRITE, DENYOOM, Flag.QUICK)
                .takes(SET_SYNTAX)
                .key(1, SET_KEY_USE)
                .does("The same as SET.", SetWithOptions::set);
        family.add("setex", 4, WRITE, DENYOOM, Flag.QUICK)
                .takes("key seconds value")
                .key(1, "OW update")
                .does("Sets a key that expires in so many seconds.", call -> setex(call, Lifetime.EX));
        family.add("psetex", 4, WRITE, DENYOOM, Flag.QUICK)
                .takes("key milliseconds value")
                .key(1, "OW update")
                .does("Sets a key that expires in so many milliseconds.", call -> setex(call, Lifetime.PX));
        family.add("getex", -2, WRITE, FAST)
                .takes("key [" + Lifetime.SYNTAX + "|PERSIST]")
                .key(1, "RW access update")
                .does("Returns the value of a key and changes its expiry.", SetWithOptions::getex);
    }

    private static void set(Call call) {
        boolean ifAbsent = false;
        boolean ifPresent = false;
        boolean returnOld = false;
        boolean keepTtl = false;
        Lifetime lifetime = null;
        int amountIndex = 0;
        for (int i = 3; i < call.count(); i++) {
            Lifetime named = Lifetime.namedAt(call, i);
            if (named != null && !keepTtl && (lifetime == null || lifetime == named)) {
                lifetime = named;
                amountIndex = ++i;
            } else if (call.is(i, "nx") && !ifPresent) {
                ifAbsent = true;
            } else if (call.is(i, "xx") && !ifAbsent) {
                ifPresent = true;
            } else if (call.is(i, "get")) {
                returnOld = true;
            } else if (call.is(i, "keepttl") && lifetime == null) {
                keepTtl = true;
            } else {
                throw Refusal.syntax();
            }
        }
        long expiresAt = lifetime == null ? Entry.NEVER : lifetime.positiveExpiry(call, amountIndex);

        Entry entry = returnOld ? call.read(1, Type.STRING) : call.find(1);
        boolean allowed = entry.exists() ? !ifAbsent : !ifPresent;
        if (returnOld) {
            call.reply.valueOrNil(entry);
        } else if (allowed) {
            call.reply.ok();
        } else {
            call.reply.nil();
        }
        if (allowed) {
            StringCommands.store(call, entry, call.arg(2), keepTtl ? entry.expiresAt() : expiresAt);
            if (lifetime != null) {
                call.announce(Event.EXPIRE, entry);
            }
        }
    }

    private static void setex(Call call, Lifetime lifetime) {
        long expiresAt = lifetime.positiveExpiry(call, 2);
        Entry entry = call.find(1);
        StringCommands.store(call, entry, call.arg(3), expiresAt);
        call.announce(Event.EXPIRE, entry);
        call.reply.ok();
    }

    private static void getex(Call call) {
        boolean persist = false;
        Lifetime lifetime = null;
        int amountIndex = 0;
        for (int i = 2; i < call.count(); i++) {
            Lifetime named = Lifetime.namedAt(call, i);
            if (named != null && !persist && (lifetime == null || lifetime == named)) {
                lifetime = named;
                amountIndex = ++i;
            } else if (call.is(i, "persist") && lifetime == null) {
                persist = true;
            } else {
                throw Refusal.syntax();
            }
        }
        Entry entry = call.read(1, Type.STRING);
        long expiresAt = entry.exists() && lifetime != null ? lifetime.positiveExpiry(call, amountIndex) : Entry.NEVER;
        call.reply.valueOrNil(entry);
        if (expiresAt != Entry.NEVER) {
            ExpiryCommands.expireAt(call, entry, expiresAt);
        } else if (persist) {
            ExpiryCommands.persist(call, entry);
        }
    }
}
