package io.streu.type.geo;

import static io.streu.type.geo.Position.EARTH_RADIUS_METERS;
import static io.streu.type.geo.Position.RADIANS_PER_DEGREE;

import java.util.LinkedHashSet;
import java.util.Set;

/**
 * Chooses the cells in which a search looks: the one around its center, and those of the eight neighbors that the shape
 * reaches. Their size and their order are Redis's, since both show in an unsorted reply and in what ANY picks.
 */
final class CoveringCells {
    /** The steps to the east and to the north that lead to each cell, in the order of the search. */
    private static final int[][] STEPS = {{0, 0}, {0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}};

    private static final double HALF_EQUATOR_METERS = 20037726.37;

    /** Cells narrow toward the poles, so past each of these latitudes a search takes larger ones. */
    private static final double[] HIGH_LATITUDES = {66, 80};

    private CoveringCells() {}

    static Set<Cell> of(Position center, Shape shape) {
        Bounds bounds = Bounds.of(center, shape);
        Cell middle = Cell.around(center, levelFor(shape.reachMeters(), center.latitude()));
        if (middle.level() > 1 && bounds.passNeighborsOf(middle)) {
            middle = Cell.around(center, middle.level() - 1);
        }
        // The coarsest grid has four cells, so there several steps lead to the same one.
        Set<Cell> cells = new LinkedHashSet<>();
        for (int[] step : STEPS) {
            if (middle.level() == 1 || !bounds.endInside(middle, step[0], step[1])) {
                cells.add(middle.neighbor(step[0], step[1]));
            }
        }
        return cells;
    }

    private static int levelFor(double reachMeters, double latitude) {
        if (reachMeters == 0) {
            return Cell.FINEST_LEVEL;
        }
        int level = -1;
        for (double meters = reachMeters; meters < HALF_EQUATOR_METERS; meters *= 2) {
            level++;
        }
        for (double high : HIGH_LATITUDES) {
            level -= Math.abs(latitude) > high ? 1 : 0;
        }
        return Math.clamp(level, 1, Cell.FINEST_LEVEL);
    }

    /** The bounding box of a shape, in degrees. */
    private record Bounds(double west, double east, double south, double north) {
        static Bounds of(Position center, Shape shape) {
            double halfHeight = shape.halfHeightMeters() / EARTH_RADIUS_METERS / RADIANS_PER_DEGREE;
            double south = center.latitude() - halfHeight;
            double north = center.latitude() + halfHeight;
            // A width spans the most degrees on the side that is nearer to a pole.
            double scale = Math.cos((center.latitude() < 0 ? south : north) * RADIANS_PER_DEGREE);
            double halfWidth = shape.halfWidthMeters() / EARTH_RADIUS_METERS / scale / RADIANS_PER_DEGREE;
            return new Bounds(center.longitude() - halfWidth, center.longitude() + halfWidth, south, north);
        }

        boolean passNeighborsOf(Cell cell) {
            return north > cell.neighbor(0, 1).north()
                    || south < cell.neighbor(0, -1).south()
                    || east > cell.neighbor(1, 0).east()
                    || west < cell.neighbor(-1, 0).west();
        }

        /** Whether the box stops short of a side of the cell that the step crosses. */
        boolean endInside(Cell cell, int eastward, int northward) {
            return (northward > 0 && north < cell.north())
                    || (northward < 0 && south > cell.south())
                    || (eastward > 0 && east < cell.east())
                    || (eastward < 0 && west > cell.west());
        }
    }
}
