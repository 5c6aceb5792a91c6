package io.streu.type.geo;

import io.streu.command.Call;
import io.streu.command.CommandException;
import java.math.BigDecimal;
import java.math.RoundingMode;

/** Units, distances and coordinates as requests and replies spell them. */
final class GeoText {
    static final String UNITS = "<M|KM|FT|MI>";

    private static final int COORDINATE_DECIMALS = 17;
    private static final int DISTANCE_DECIMALS = 4;
    private static final double DISTANCE_SCALE = 1e4;

    private GeoText() {}

    static double metersPerUnit(Call call, int index) {
        return switch (call.keyword(index)) {
            case "m" -> 1;
            case "km" -> 1000;
            case "ft" -> 0.3048;
            case "mi" -> 1609.34;
            default -> throw CommandException.because("unsupported unit provided. please use M, KM, FT, MI");
        };
    }

    /** A distance is a string in RESP3 too. */
    static void replyDistance(Call call, double distance) {
        long scaled = (long) Math.rint(distance * DISTANCE_SCALE);
        call.reply.bulk(BigDecimal.valueOf(scaled, DISTANCE_DECIMALS).toPlainString());
    }

    static void replyPosition(Call call, Position position) {
        call.reply.array(2);
        replyCoordinate(call, position.longitude());
        replyCoordinate(call, position.latitude());
    }

    /** A number as C's {@code %f} prints it. */
    static String sixDecimals(double number) {
        String sign = Double.doubleToRawLongBits(number) < 0 ? "-" : "";
        return sign
                + (Double.isInfinite(number)
                        ? "inf"
                        : round(Math.abs(number), 6).toPlainString());
    }

    private static void replyCoordinate(Call call, double degrees) {
        call.reply.fraction(call.bytesOf(
                round(degrees, COORDINATE_DECIMALS).stripTrailingZeros().toPlainString()));
    }

    private static BigDecimal round(double number, int decimals) {
        return new BigDecimal(number).setScale(decimals, RoundingMode.HALF_EVEN);
    }
}
