package io.streu.command.args;

import io.streu.command.Call;
import io.streu.command.CommandException;
import org.jspecify.annotations.Nullable;

/** The four ways to give an expiry: in seconds or milliseconds, from now or since 1970. */
public enum ExpiryUnit {
    EX("ex", 1000, true),
    PX("px", 1, true),
    EXAT("exat", 1000, false),
    PXAT("pxat", 1, false);

    public static final String SYNTAX = "EX seconds|PX milliseconds|EXAT unix-time-seconds|PXAT unix-time-milliseconds";

    private static final ExpiryUnit[] ALL = values();

    private final String keyword;
    private final long unitMillis;
    private final boolean fromNow;

    ExpiryUnit(String keyword, long unitMillis, boolean fromNow) {
        this.keyword = keyword;
        this.unitMillis = unitMillis;
        this.fromNow = fromNow;
    }

    /** The unit that an argument names, provided that an amount follows it. Otherwise null. */
    public static @Nullable ExpiryUnit namedAt(Call call, int index) {
        for (ExpiryUnit unit : ALL) {
            if (index + 1 < call.count() && call.is(index, unit.keyword)) {
                return unit;
            }
        }
        return null;
    }

    /** The Unix time in milliseconds that an argument stands for, which may be past. */
    public long expiry(Call call, int index) {
        try {
            return Math.addExact(Math.multiplyExact(call.integer(index), unitMillis), origin(call));
        } catch (ArithmeticException e) {
            throw invalid(call);
        }
    }

    /** Like {@link #expiry}, for the commands that refuse an amount of zero or less. */
    public long positiveExpiry(Call call, int index) {
        if (call.integer(index) <= 0) {
            throw invalid(call);
        }
        return expiry(call, index);
    }

    /** Converts an expiry to this unit and origin, rounded to the nearest unit. */
    public long amount(Call call, long expiresAt) {
        return Long.divideUnsigned(Math.max(0, expiresAt - origin(call)) + unitMillis / 2, unitMillis);
    }

    public long amountRoundedUp(Call call, long expiresAt) {
        return Math.ceilDiv(expiresAt - origin(call), unitMillis);
    }

    private long origin(Call call) {
        return fromNow ? call.nowMillis() : 0;
    }

    public static CommandException invalid(Call call) {
        return CommandException.because("invalid expire time in '" + call.name() + "' command");
    }
}
