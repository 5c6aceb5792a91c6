package io.streu.type.string;

import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.args.LongDouble;
import io.streu.command.args.Numbers;
import io.streu.session.Event;
import io.streu.store.Entry;

/** Arithmetic on strings that hold numbers. A missing key counts as zero, and an expiry is kept. */
public final class CounterCommands {
    private static final Event INCRBY = new Event('$', "incrby");
    private static final Event INCRBYFLOAT = new Event('$', "incrbyfloat");

    private CounterCommands() {}

    public static void declare(CommandGroup group) {
        counter(group, "incr", 2, "key").does("Adds one to an integer.", call -> add(call, 1));
        counter(group, "decr", 2, "key").does("Subtracts one from an integer.", call -> add(call, -1));
        counter(group, "incrby", 3, "key increment").does("Adds to an integer.", call -> add(call, call.integer(2)));
        counter(group, "decrby", 3, "key decrement").does("Subtracts from an integer.", CounterCommands::decrby);
        counter(group, "incrbyfloat", 3, "key amount")
                .does("Adds to a floating-point number.", CounterCommands::incrbyfloat);
    }

    private static Command counter(CommandGroup group, String name, int arity, String syntax) {
        return group.add(name, arity, WRITE, DENYOOM, FAST).takes(syntax).key(1, "RW access update");
    }

    private static void decrby(Call call) {
        if (call.integer(2) == Long.MIN_VALUE) {
            throw CommandException.because("decrement would overflow");
        }
        add(call, -call.integer(2));
    }

    private static void add(Call call, long increment) {
        Entry entry = call.write(1, StringType.INSTANCE);
        if (entry.exists() && !entry.bytes().isLong()) {
            throw CommandException.notAnInteger();
        }
        long sum = Numbers.sum(entry.exists() ? entry.bytes().toLong(0) : 0, increment);
        entry.set(call.bytesOf(sum), entry.expiresAt());
        call.notifyEvent(INCRBY, entry);
        call.reply.integer(sum);
    }

    private static void incrbyfloat(Call call) {
        Entry entry = call.write(1, StringType.INSTANCE);
        LongDouble value = entry.exists() ? Numbers.toFloat(entry.bytes()) : LongDouble.ZERO;
        String sum = Numbers.sum(value, Numbers.toFloat(call.arg(2)));
        entry.set(call.bytesOf(sum), entry.expiresAt());
        call.notifyEvent(INCRBYFLOAT, entry);
        call.reply.bulk(sum);
    }
}
