package io.streu.type.geo;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.args.Doubles;

/** A circle or a box, without its center. Its sizes are in the unit of the request, and a circle's are its radius. */
record Shape(boolean isBox, double halfWidth, double halfHeight, double metersPerUnit) {
    /** Reads a radius and a unit. */
    static Shape parseCircle(Call call, int index) {
        double radius = Doubles.argument(call, index, "need numeric radius");
        CommandException.require(radius >= 0, "radius cannot be negative");
        return new Shape(false, radius, radius, GeoText.metersPerUnit(call, index + 1));
    }

    /** Reads a width, a height and a unit. */
    static Shape parseBox(Call call, int index) {
        double width = Doubles.argument(call, index, "need numeric width");
        double height = Doubles.argument(call, index + 1, "need numeric height");
        CommandException.require(width >= 0 && height >= 0, "height or width cannot be negative");
        return new Shape(true, width / 2, height / 2, GeoText.metersPerUnit(call, index + 2));
    }

    double halfWidthMeters() {
        return halfWidth * metersPerUnit;
    }

    double halfHeightMeters() {
        return halfHeight * metersPerUnit;
    }

    /** The distance from the center to the farthest point of the shape. */
    double reachMeters() {
        return (isBox ? Math.sqrt(halfWidth * halfWidth + halfHeight * halfHeight) : halfWidth) * metersPerUnit;
    }

    /** The point's distance from the center, or NaN if it lies outside the shape. */
    double metersIfInside(Position center, Position point) {
        if (!isBox) {
            double meters = center.metersTo(point);
            return meters <= halfWidthMeters() ? meters : Double.NaN;
        }
        // The width is measured at the point's own latitude.
        boolean isInside = point.metersToLatitudeOf(center) <= halfHeightMeters()
                && point.metersTo(new Position(center.longitude(), point.latitude())) <= halfWidthMeters();
        return isInside ? center.metersTo(point) : Double.NaN;
    }
}
