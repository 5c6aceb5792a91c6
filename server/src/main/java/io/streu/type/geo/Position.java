package io.streu.type.geo;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.args.Doubles;
import io.streu.memory.Bytes;
import io.streu.type.collection.Members;
import io.streu.type.sortedset.Scores;
import org.jspecify.annotations.Nullable;

/** A point on a spherical Earth, in degrees. */
record Position(double longitude, double latitude) {
    static final double MAX_LONGITUDE = 180;

    /** The Web Mercator map ends here. */
    static final double MAX_LATITUDE = 85.05112878;

    static final double EARTH_RADIUS_METERS = 6372797.560856;
    static final double RADIANS_PER_DEGREE = Math.PI / 180;

    /** Reads a longitude at an index, and the latitude after it. */
    static Position parse(Call call, int index) {
        double longitude = Doubles.argument(call, index);
        double latitude = Doubles.argument(call, index + 1);
        if (Math.abs(longitude) > MAX_LONGITUDE || Math.abs(latitude) > MAX_LATITUDE) {
            throw CommandException.because("invalid longitude,latitude pair " + GeoText.sixDecimals(longitude) + ","
                    + GeoText.sixDecimals(latitude));
        }
        return new Position(longitude, latitude);
    }

    /** The member's position, or null if it is absent. */
    static @Nullable Position of(Members members, Bytes member) {
        double score = Scores.of(members, member);
        return Double.isNaN(score) ? null : ofScore(score);
    }

    static Position ofScore(double score) {
        return Cell.ofScore(score).center();
    }

    /** The great-circle distance, by the haversine formula. */
    double metersTo(Position other) {
        double across = Math.sin((other.longitude * RADIANS_PER_DEGREE - longitude * RADIANS_PER_DEGREE) / 2);
        if (across == 0) {
            return metersToLatitudeOf(other);
        }
        double from = latitude * RADIANS_PER_DEGREE;
        double to = other.latitude * RADIANS_PER_DEGREE;
        double along = Math.sin((to - from) / 2);
        double haversine = along * along + Math.cos(from) * Math.cos(to) * across * across;
        // Rounding can take the haversine of opposite points past 1, where there is no arc sine.
        return 2 * EARTH_RADIUS_METERS * Math.asin(Math.sqrt(Math.min(1, haversine)));
    }

    /** The distance along a meridian. */
    double metersToLatitudeOf(Position other) {
        return EARTH_RADIUS_METERS * Math.abs(other.latitude * RADIANS_PER_DEGREE - latitude * RADIANS_PER_DEGREE);
    }
}
