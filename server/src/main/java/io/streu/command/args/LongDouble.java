package io.streu.command.args;

import io.streu.memory.Bytes;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The 80-bit floating point that Redis computes with on x86: a significand of 64 bits, rounded to nearest even.
 *
 * <p>A {@code double} would differ in the last digits, and exact decimals would differ too: Redis adds 0.1 to 1000 and
 * answers 1000.09999999999999998. The value is {@code significand * 2^exponent}.
 */
public final class LongDouble {
    public static final LongDouble ZERO = new LongDouble(BigInteger.ZERO, 0);

    private static final int PRECISION = 64;
    private static final int MIN_EXPONENT = -16445;
    private static final int MAX_MAGNITUDE_BITS = 16384;
    private static final int MAX_TEXT_BYTES = 5 * 1024 - 1;
    private static final int PRINTED_DECIMALS = 17;

    /** No text of the allowed length is in range with an exponent beyond this. */
    private static final BigInteger MAX_WRITTEN_EXPONENT = BigInteger.valueOf(40_000);

    private static final LongDouble INFINITE = new LongDouble(BigInteger.ONE, MAX_MAGNITUDE_BITS);
    static final Pattern INFINITY = Pattern.compile("(?i)[+-]?inf(inity)?");
    private static final Pattern DECIMAL = Pattern.compile("(?i)([+-]?)(?=\\.?\\d)(\\d*+)\\.?(\\d*+)(?:e([+-]?\\d+))?");
    private static final Pattern HEXADECIMAL =
            Pattern.compile("(?i)([+-]?)0x(?=\\.?\\p{XDigit})(\\p{XDigit}*+)\\.?(\\p{XDigit}*+)(?:p([+-]?\\d+))?");

    private final BigInteger significand;
    private final int exponent;

    private LongDouble(BigInteger significand, int exponent) {
        this.significand = significand;
        this.exponent = exponent;
    }

    /** Reads what C's {@code strtold} reads, but no NaN, no space, and nothing that overflows or underflows to zero. */
    public static Optional<LongDouble> parse(Bytes bytes) {
        String text = bytes.length() > MAX_TEXT_BYTES ? "" : bytes.toString();
        if (INFINITY.matcher(text).matches()) {
            return Optional.of(INFINITE);
        }
        boolean hex = HEXADECIMAL.matcher(text).matches();
        Matcher parts = (hex ? HEXADECIMAL : DECIMAL).matcher(text);
        if (!parts.matches()) {
            return Optional.empty();
        }
        BigInteger digits = new BigInteger(parts.group(1) + parts.group(2) + parts.group(3), hex ? 16 : 10);
        BigInteger written = parts.group(4) == null ? BigInteger.ZERO : new BigInteger(parts.group(4));
        if (digits.signum() == 0) {
            return Optional.of(ZERO);
        }
        if (written.abs().compareTo(MAX_WRITTEN_EXPONENT) > 0) {
            return Optional.empty();
        }
        int power = written.intValue() - parts.group(3).length() * (hex ? 4 : 1);
        LongDouble value = hex ? round(digits, power) : fromDecimal(digits, power);
        return value.isFinite() && value.significand.signum() != 0 ? Optional.of(value) : Optional.empty();
    }

    public boolean isFinite() {
        return significand.abs().bitLength() + exponent <= MAX_MAGNITUDE_BITS;
    }

    public LongDouble plus(LongDouble other) {
        if (!isFinite() || !other.isFinite()) {
            return INFINITE;
        }
        int common = Math.min(exponent, other.exponent);
        return round(
                significand.shiftLeft(exponent - common).add(other.significand.shiftLeft(other.exponent - common)),
                common);
    }

    /** Prints up to 17 decimals, and no exponent. */
    @Override
    public String toString() {
        BigDecimal numerator = new BigDecimal(significand.shiftLeft(Math.max(0, exponent)));
        BigDecimal denominator = new BigDecimal(BigInteger.ONE.shiftLeft(Math.max(0, -exponent)));
        String text = numerator
                .divide(denominator, PRINTED_DECIMALS, RoundingMode.HALF_EVEN)
                .toPlainString();
        int end = text.length();
        while (text.charAt(end - 1) == '0') {
            end--;
        }
        return text.substring(0, text.charAt(end - 1) == '.' ? end - 1 : end);
    }

    private static LongDouble fromDecimal(BigInteger digits, int powerOfTen) {
        BigInteger scale = BigInteger.TEN.pow(Math.abs(powerOfTen));
        if (powerOfTen >= 0) {
            return round(digits.multiply(scale), 0);
        }
        // The quotient gets more bits than are kept, and a last one that says whether anything was left over.
        int shift = scale.bitLength() + PRECISION + 2;
        BigInteger[] division = digits.shiftLeft(shift).divideAndRemainder(scale);
        return round(division[0].shiftLeft(1).add(BigInteger.valueOf(division[1].signum())), -shift - 1);
    }

    private static LongDouble round(BigInteger exact, int exponent) {
        BigInteger magnitude = exact.abs();
        int dropped = Math.max(magnitude.bitLength() - PRECISION, MIN_EXPONENT - exponent);
        if (dropped <= 0) {
            return new LongDouble(exact, exponent);
        }
        BigInteger kept = magnitude.shiftRight(dropped);
        boolean halfOrMore = magnitude.testBit(dropped - 1);
        boolean exactlyHalf = magnitude.getLowestSetBit() == dropped - 1;
        if (halfOrMore && (!exactlyHalf || kept.testBit(0))) {
            kept = kept.add(BigInteger.ONE);
        }
        return new LongDouble(exact.signum() < 0 ? kept.negate() : kept, exponent + dropped);
    }
}
