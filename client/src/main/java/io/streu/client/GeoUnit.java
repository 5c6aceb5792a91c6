package io.streu.client;

/** A unit of distance. */
public enum GeoUnit {
    METERS("m"),
    KILOMETERS("km"),
    FEET("ft"),
    MILES("mi");

    final String word;

    GeoUnit(String word) {
        this.word = word;
    }
}
