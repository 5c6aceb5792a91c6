package io.streu.command.args;

import io.streu.command.CommandException;
import io.streu.memory.Bytes;

/** Arithmetic on arguments and values, with the errors that Redis gives. */
public final class Numbers {
    private Numbers() {}

    public static long sum(long value, long increment) {
        try {
            return Math.addExact(value, increment);
        } catch (ArithmeticException e) {
            throw CommandException.because("increment or decrement would overflow");
        }
    }

    public static String sum(LongDouble value, LongDouble increment) {
        LongDouble sum = value.plus(increment);
        if (!sum.isFinite()) {
            throw CommandException.because("increment would produce NaN or Infinity");
        }
        return sum.toString();
    }

    public static LongDouble toFloat(Bytes bytes) {
        return LongDouble.parse(bytes).orElseThrow(() -> CommandException.because("value is not a valid float"));
    }
}
