package io.streu.commands.keys;

import static io.streu.command.Command.VARIES;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.args.ExpiryUnit;
import io.streu.store.Entry;

/** Setting, reading and removing expiries. */
public final class ExpiryCommands {
    private static final int NO_KEY = -2;
    private static final int NO_EXPIRY = -1;

    private ExpiryCommands() {}

    public static void declare(CommandGroup group) {
        setter(group, "expire", "seconds", ExpiryUnit.EX, "Makes a key expire in so many seconds.");
        setter(group, "pexpire", "milliseconds", ExpiryUnit.PX, "Makes a key expire in so many milliseconds.");
        setter(group, "expireat", "unix-time-seconds", ExpiryUnit.EXAT, "Makes a key expire at a time in seconds.");
        setter(
                group,
                "pexpireat",
                "unix-time-milliseconds",
                ExpiryUnit.PXAT,
                "Makes a key expire at a time in milliseconds.");
        getter(group, "ttl", ExpiryUnit.EX, "Returns the seconds that a key has left.")
                .tips(VARIES);
        getter(group, "pttl", ExpiryUnit.PX, "Returns the milliseconds that a key has left.")
                .tips(VARIES);
        getter(group, "expiretime", ExpiryUnit.EXAT, "Returns the time in seconds at which a key expires.");
        getter(group, "pexpiretime", ExpiryUnit.PXAT, "Returns the time in milliseconds at which a key expires.");
        group.add("persist", 2, WRITE, FAST)
                .takes("key")
                .key(1, "RW update")
                .does("Removes the expiry of a key.", call -> call.reply.bool(KeyChanges.persist(call, call.find(1))));
    }

    private static void setter(CommandGroup group, String name, String amount, ExpiryUnit unit, String summary) {
        group.add(name, -3, WRITE, FAST)
                .takes("key " + amount + " [NX|XX|GT|LT]")
                .key(1, "RW update")
                .does(summary, call -> expire(call, unit));
    }

    private static Command getter(CommandGroup group, String name, ExpiryUnit unit, String summary) {
        return group.add(name, 2, READONLY, FAST)
                .takes("key")
                .key(1, "RO access")
                .does(summary, call -> {
                    Entry entry = call.inspect(1);
                    if (entry.expiresAt() == Entry.NEVER) {
                        call.reply.integer(entry.exists() ? NO_EXPIRY : NO_KEY);
                    } else {
                        call.reply.integer(unit.amount(call, entry.expiresAt()));
                    }
                });
    }

    private static void expire(Call call, ExpiryUnit unit) {
        boolean ifNone = false;
        boolean ifAny = false;
        boolean ifLater = false;
        boolean ifSooner = false;
        for (int i = 3; i < call.count(); i++) {
            switch (call.keyword(i)) {
                case "nx" -> ifNone = true;
                case "xx" -> ifAny = true;
                case "gt" -> ifLater = true;
                case "lt" -> ifSooner = true;
                default -> throw CommandException.because("Unsupported option " + call.quote(i));
            }
        }
        if (ifNone && (ifAny || ifLater || ifSooner)) {
            throw CommandException.because("NX and XX, GT or LT options at the same time are not compatible");
        }
        if (ifLater && ifSooner) {
            throw CommandException.because("GT and LT options at the same time are not compatible");
        }
        long expiresAt = unit.expiry(call, 2);

        Entry entry = call.find(1);
        long current = entry.expiresAt();
        boolean allowed = current == Entry.NEVER
                ? entry.exists() && !ifAny && !ifLater
                : !ifNone && (!ifLater || expiresAt > current) && (!ifSooner || expiresAt < current);
        if (allowed) {
            KeyChanges.expireAt(call, entry, expiresAt);
        }
        call.reply.bool(allowed);
    }
}
