package io.streu.command.args;

import static java.util.Objects.requireNonNull;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.RetryException;
import io.streu.session.BlockedClients;
import io.streu.session.Waiter;
import io.streu.store.Entry;
import io.streu.store.ValueType;

/** What a handler calls to wait for keys. It is called again from its start whenever its client is woken. See {@link BlockedClients}. */
public final class Blocking {
    /** Stands in place of a key's index when the wait has ended with nothing. */
    public static final int NOTHING = -1;

    /** Stands in place of a time-out for a command that never waits. */
    public static final long NO_WAIT = -1;

    private record KeyOfType(ValueType type) implements Waiter.Demand {
        @Override
        public boolean isMetBy(int index, Entry entry) {
            return entry.exists() && entry.type().equals(type);
        }

        @Override
        public boolean needsKey() {
            return true;
        }
    }

    private Blocking() {}

    /** Reads a time-out in seconds, which may have a fraction, as milliseconds. Zero is no limit. */
    public static long timeoutInSeconds(Call call, int index) {
        double seconds = Doubles.parse(call.arg(index));
        if (Double.isNaN(seconds)) {
            throw CommandException.because("timeout is not a float or out of range");
        }
        double millis = Math.ceil(seconds * 1000);
        return checked(call, millis >= Long.MAX_VALUE ? Long.MIN_VALUE : (long) millis);
    }

    public static long timeoutInMillis(Call call, int index) {
        if (!call.arg(index).isLong()) {
            throw CommandException.because("timeout is not an integer or out of range");
        }
        return checked(call, call.integer(index));
    }

    /** Returns the index of the first of some keys that exists, waiting for one if need be. Each must be of the type. */
    public static int firstOfType(Call call, int from, int to, ValueType type, long timeoutMillis) {
        if (call.session().isBlocked()) {
            return resume(call, from);
        }
        for (int index = from; index < to; index++) {
            Entry entry = call.write(index, type);
            if (entry.exists() && (!mayWait(call, timeoutMillis) || !isOwedToOthers(call, entry))) {
                return index;
            }
        }
        return mayWait(call, timeoutMillis) ? await(call, from, to, timeoutMillis, new KeyOfType(type)) : NOTHING;
    }

    /** Whether a request that may wait must queue behind the clients that have been woken for a key. */
    public static boolean isOwedToOthers(Call call, Entry entry) {
        return call.server.blocked.whenServed(entry.keyspace(), entry.key()) != null;
    }

    /** In a transaction, a blocking command behaves as if its time had run out. */
    public static boolean mayWait(Call call, long timeoutMillis) {
        return timeoutMillis != NO_WAIT && !call.session().isInExec;
    }

    /** Begins to wait until one of some keys meets a demand, and returns that key's index. */
    public static int await(Call call, int from, int to, long timeoutMillis, Waiter.Demand demand) {
        if (!mayWait(call, timeoutMillis)) {
            return NOTHING;
        }
        call.server.blocked.add(
                call.session(),
                to - from,
                index -> {
                    call.stopIfCutOff();
                    return call.find(from + index);
                },
                timeoutMillis,
                demand);
        return resume(call, from);
    }

    /** Goes on with the wait of a client that has been woken. Returns the index of the key that can serve it. */
    public static int resume(Call call, int from) {
        Waiter waiter = (Waiter) requireNonNull(call.session().job);
        BlockedClients.Verdict verdict = call.server.blocked.decide(waiter, index -> call.find(from + index));
        if (verdict.event() != null) {
            throw new RetryException(verdict.event());
        }
        if (verdict.dismissal() == Waiter.Dismissal.ERROR) {
            throw new CommandException("UNBLOCKED client unblocked via CLIENT UNBLOCK");
        }
        return verdict.dismissal() == null ? from + verdict.index() : NOTHING;
    }

    private static long checked(Call call, long millis) {
        if (millis < 0) {
            throw CommandException.because("timeout is negative");
        }
        if (millis > Integer.MAX_VALUE && millis > Long.MAX_VALUE - call.nowMillis()) {
            throw CommandException.because("timeout is out of range");
        }
        return millis;
    }
}
