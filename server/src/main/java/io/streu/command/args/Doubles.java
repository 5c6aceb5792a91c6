package io.streu.command.args;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.memory.Bytes;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/** Reads and writes floating-point numbers as Redis 7.0 does: with C's {@code strtod}, and with the format {@code %.17g}. */
public final class Doubles {
    private static final int DIGITS = 17;
    private static final int MAX_TEXT_BYTES = 5 << 10;

    /** A number of up to so many digits is exact as a double, and so is the power of ten that it is divided by. */
    private static final int EXACT_DIGITS = 15;

    private static final long[] POWERS_OF_TEN =
            LongStream.iterate(1, power -> power * 10).limit(DIGITS + 1).toArray();
    private static final long[] POWERS_OF_FIVE =
            LongStream.iterate(1, power -> power * 5).limit(DIGITS + 5).toArray();
    private static final int LOWEST_PLAIN_EXPONENT = -4;
    private static final int FRACTION_BITS = 52;
    private static final Pattern DECIMAL = Pattern.compile("[+-]?+(?=\\.?\\d)(\\d*+\\.?+\\d*+)(?:[eE][+-]?\\d++)?");
    private static final Pattern HEXADECIMAL =
            Pattern.compile("(?i)[+-]?0x(?=\\.?\\p{XDigit})(\\p{XDigit}*+\\.?+\\p{XDigit}*+)(p[+-]?\\d++)?");

    private Doubles() {}

    /** Returns NaN for anything but a number, and for one that overflows or underflows to zero. */
    public static double parse(Bytes bytes) {
        double plain = parsePlain(bytes);
        return Double.isNaN(plain) ? parse(textOf(bytes), true) : plain;
    }

    /** Reads the bound of a range. It may be empty, begin with spaces or be out of range, and it ends at a zero byte. */
    public static double parseLeniently(Bytes bytes) {
        double plain = parsePlain(bytes);
        if (!Double.isNaN(plain)) {
            return plain;
        }
        String text = textOf(bytes).split("\0", -1)[0];
        return text.isEmpty() ? 0 : parse(text.replaceFirst("^\\s+", ""), false);
    }

    /** An argument that must be a number. */
    public static double argument(Call call, int index, String complaint) {
        double number = parse(call.arg(index));
        if (Double.isNaN(number)) {
            throw CommandException.because(complaint);
        }
        return number;
    }

    public static double argument(Call call, int index) {
        return argument(call, index, "value is not a valid float");
    }

    /** The number as bytes, which are valid until the call spells another. */
    public static Bytes spell(Call call, double number) {
        return number != 0 && Math.abs(number) < POWERS_OF_TEN[DIGITS] && number == Math.rint(number)
                ? call.bytesOf((long) number)
                : call.bytesOf(format(number));
    }

    public static void reply(Call call, double number) {
        call.reply.fraction(spell(call, number));
    }

    public static String format(double number) {
        String sign = Double.doubleToRawLongBits(number) < 0 ? "-" : "";
        double magnitude = Math.abs(number);
        if (magnitude == 0 || Double.isInfinite(magnitude)) {
            return sign + (magnitude == 0 ? "0" : "inf");
        }
        int exponent = (int) Math.floor(Math.log10(magnitude));
        long digits = scale(magnitude, DIGITS - 1 - exponent);
        if (digits <= POWERS_OF_TEN[DIGITS - 1] || digits >= POWERS_OF_TEN[DIGITS]) {
            // The number is very large or small, or so near a power of ten that the logarithm may be off by one.
            BigDecimal exact = new BigDecimal(magnitude).round(new MathContext(DIGITS, RoundingMode.HALF_EVEN));
            return sign + layOut(exact.unscaledValue().toString(), exact.precision() - exact.scale() - 1);
        }
        return sign + layOut(Long.toString(digits), exponent);
    }

    /** Multiplies by a power of ten exactly, and rounds to the nearest even integer. Returns 0 where 128 bits do not suffice. */
    private static long scale(double magnitude, int power) {
        int shift = FRACTION_BITS - Math.getExponent(magnitude) - power;
        if (power < 0 || power >= POWERS_OF_FIVE.length || shift <= 0 || shift >= Long.SIZE) {
            return 0;
        }
        long significand = (Double.doubleToRawLongBits(magnitude) & ((1L << FRACTION_BITS) - 1)) | 1L << FRACTION_BITS;
        long low = significand * POWERS_OF_FIVE[power];
        long whole = Math.multiplyHigh(significand, POWERS_OF_FIVE[power]) << (Long.SIZE - shift) | low >>> shift;
        int againstHalf = Long.compareUnsigned(low << (Long.SIZE - shift), Long.MIN_VALUE);
        return whole + (againstHalf > 0 ? 1 : againstHalf == 0 ? whole & 1 : 0);
    }

    /** Places the point among digits, the first of which has the given power of ten. */
    private static String layOut(String allDigits, int exponent) {
        int length = allDigits.length();
        while (allDigits.charAt(length - 1) == '0') {
            length--;
        }
        String digits = allDigits.substring(0, length);
        if (exponent < LOWEST_PLAIN_EXPONENT || exponent >= DIGITS) {
            return layOut(digits, 0)
                    + (exponent < 0 ? "e-" : "e+")
                    + (Math.abs(exponent) < 10 ? "0" : "")
                    + Math.abs(exponent);
        }
        if (exponent < 0) {
            return "0." + "0".repeat(-exponent - 1) + digits;
        }
        return length <= exponent + 1
                ? digits + "0".repeat(exponent + 1 - length)
                : digits.substring(0, exponent + 1) + "." + digits.substring(exponent + 1);
    }

    /** Reads the usual short numbers without allocating, and returns NaN for all others. */
    private static double parsePlain(Bytes bytes) {
        int first = bytes.length() > 0 && bytes.at(0) == '-' ? 1 : 0;
        if (bytes.length() == first || bytes.length() - first > EXACT_DIGITS) {
            return Double.NaN;
        }
        long digits = 0;
        int decimals = 0;
        for (int i = first; i < bytes.length(); i++) {
            int digit = bytes.at(i) - '0';
            if (digit >= 0 && digit <= 9) {
                digits = digits * 10 + digit;
            } else if (bytes.at(i) == '.' && decimals == 0 && i + 1 < bytes.length()) {
                decimals = bytes.length() - 1 - i;
            } else {
                return Double.NaN;
            }
        }
        double magnitude = (double) digits / (double) POWERS_OF_TEN[decimals];
        return first == 0 ? magnitude : -magnitude;
    }

    private static double parse(String text, boolean refusesOutOfRange) {
        Matcher parts = DECIMAL.matcher(text);
        boolean isDecimal = parts.matches();
        if (!isDecimal && !parts.usePattern(HEXADECIMAL).matches()) {
            return !LongDouble.INFINITY.matcher(text).matches()
                    ? Double.NaN
                    : text.startsWith("-") ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
        }
        double number = Double.parseDouble(isDecimal || parts.group(2) != null ? text : text + "p0");
        boolean isOutOfRange =
                Double.isInfinite(number) || (number == 0 && !parts.group(1).matches("[0.]*"));
        return isOutOfRange && refusesOutOfRange ? Double.NaN : number;
    }

    private static String textOf(Bytes bytes) {
        return bytes.length() > MAX_TEXT_BYTES ? "too long" : bytes.toString();
    }
}
