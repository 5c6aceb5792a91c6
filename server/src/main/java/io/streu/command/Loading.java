package io.streu.command;

import java.time.Instant;

/** How much of the snapshot has been loaded while the server starts. */
public record Loading(Instant startedAt, long loadedBytes, long totalBytes) {
    public double percent() {
        return 100.0 * loadedBytes / Math.max(1, totalBytes);
    }
}
