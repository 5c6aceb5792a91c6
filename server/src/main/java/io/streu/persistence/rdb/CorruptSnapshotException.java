package io.streu.persistence.rdb;

import java.io.IOException;

/** Bytes that are not a whole snapshot. */
public final class CorruptSnapshotException extends IOException {
    CorruptSnapshotException(long offset, String reason) {
        super("it is damaged at offset " + offset + ": " + reason);
    }
}
