package io.streu.client;

import java.util.List;

/**
 * One step of a scan. It may have no items though more follow.
 *
 * @param cursor where the next step begins
 * @param <T> the type of the items
 */
public record ScanPage<T>(String cursor, List<T> items) {
    /** The cursor with which a scan begins, and ends. */
    public static final String START = "0";

    public boolean isLast() {
        return cursor.equals(START);
    }
}
