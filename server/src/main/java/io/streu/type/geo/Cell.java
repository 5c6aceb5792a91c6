package io.streu.type.geo;

import static io.streu.type.geo.Position.MAX_LATITUDE;
import static io.streu.type.geo.Position.MAX_LONGITUDE;

/**
 * A cell of the grid that results from halving the map {@code level} times in each direction. Its geohash interleaves
 * the bits of its column and its row, with the row's in the even places.
 *
 * <p>A point on the map's eastern or northern edge falls in a column or row just past the grid, as it does in Redis.
 */
record Cell(int column, int row, int level) {
    /** The geohashes of this level have 52 bits, which a score holds exactly. */
    static final int FINEST_LEVEL = 26;

    private static final String BASE_32 = "0123456789bcdefghjkmnpqrstuvwxyz";
    private static final int BITS_PER_CHARACTER = 5;
    private static final double POLE_LATITUDE = 90;

    static Cell around(Position position, int level) {
        return new Cell(
                indexOf(position.longitude(), MAX_LONGITUDE, level),
                indexOf(position.latitude(), MAX_LATITUDE, level),
                level);
    }

    /** ZADD can give a member any score. One that is no geohash still stands for some cell. */
    static Cell ofScore(double score) {
        long hash = (long) score;
        return new Cell(evenBits(hash >>> 1), evenBits(hash), FINEST_LEVEL);
    }

    /** The standard geohash, whose grid reaches the poles. A score has too few bits for the eleventh character. */
    static String standardGeohash(Position position) {
        long hash = new Cell(
                        indexOf(position.longitude(), MAX_LONGITUDE, FINEST_LEVEL),
                        indexOf(position.latitude(), POLE_LATITUDE, FINEST_LEVEL),
                        FINEST_LEVEL)
                .hash();
        StringBuilder text = new StringBuilder();
        for (int shift = 2 * FINEST_LEVEL - BITS_PER_CHARACTER; shift >= 0; shift -= BITS_PER_CHARACTER) {
            text.append(BASE_32.charAt((int) (hash >>> shift) & (BASE_32.length() - 1)));
        }
        return text.append('0').toString();
    }

    /** The lowest score in the cell. */
    double firstScore() {
        return (double) (hash() << (2 * (FINEST_LEVEL - level)));
    }

    /** The lowest score past the cell. */
    double endScore() {
        return (double) ((hash() + 1) << (2 * (FINEST_LEVEL - level)));
    }

    /** The cell so many steps away. The grid wraps around in both directions. */
    Cell neighbor(int eastward, int northward) {
        return new Cell(move(column, eastward), move(row, northward), level);
    }

    double west() {
        return edge(column, MAX_LONGITUDE);
    }

    double east() {
        return edge(column + 1, MAX_LONGITUDE);
    }

    double south() {
        return edge(row, MAX_LATITUDE);
    }

    double north() {
        return edge(row + 1, MAX_LATITUDE);
    }

    Position center() {
        return new Position(
                Math.clamp((west() + east()) / 2, -MAX_LONGITUDE, MAX_LONGITUDE),
                Math.clamp((south() + north()) / 2, -MAX_LATITUDE, MAX_LATITUDE));
    }

    private long hash() {
        return spread(column) << 1 | spread(row);
    }

    private int move(int index, int steps) {
        return steps == 0 ? index : (index + steps) & ((1 << level) - 1);
    }

    private double edge(int index, double maxDegrees) {
        return -maxDegrees + (double) Integer.toUnsignedLong(index) / (1 << level) * (2 * maxDegrees);
    }

    private static int indexOf(double degrees, double maxDegrees, int level) {
        return (int) ((degrees + maxDegrees) / (2 * maxDegrees) * (1 << level));
    }

    /** Moves each bit to twice its place. */
    private static long spread(int index) {
        long bits = Integer.toUnsignedLong(index);
        bits = (bits | bits << 16) & 0x0000ffff0000ffffL;
        bits = (bits | bits << 8) & 0x00ff00ff00ff00ffL;
        bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0fL;
        bits = (bits | bits << 2) & 0x3333333333333333L;
        return (bits | bits << 1) & 0x5555555555555555L;
    }

    /** Undoes {@link #spread}. */
    private static int evenBits(long hash) {
        long bits = hash & 0x5555555555555555L;
        bits = (bits | bits >>> 1) & 0x3333333333333333L;
        bits = (bits | bits >>> 2) & 0x0f0f0f0f0f0f0f0fL;
        bits = (bits | bits >>> 4) & 0x00ff00ff00ff00ffL;
        bits = (bits | bits >>> 8) & 0x0000ffff0000ffffL;
        return (int) (bits | bits >>> 16);
    }
}
