package io.streu.table;

import io.streu.hash.Key;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Stores several records, in any directories, so that all of them can be taken back if memory runs out before the last.
 *
 * <p>Nothing is freed until the end: neither a record that is replaced, nor a segment that is rebuilt. So going back
 * needs no memory, and leaves the tables at their old sizes. No key may be removed from the directories meanwhile.
 */
public final class UndoLog {
    private final Directory[] directories;
    private final long[] records;
    private final long[] replaced;
    private int count;

    public UndoLog(int capacity) {
        directories = new Directory[capacity];
        records = new long[capacity];
        replaced = new long[capacity];
    }

    /**
     * Gives a key a record of the directory's account. If that fails, the record is freed, and {@link #rollBack} must
     * follow.
     */
    public void put(Directory directory, Key key, long record) {
        long old = directory.get(key);
        directory.checkpoint();
        directories[count] = directory;
        if (old == 0) {
            directory.addOrFree(key, record);
        } else {
            directory.replace(key, record);
        }
        records[count] = record;
        replaced[count++] = old;
    }

    /** The record of one call of {@link #put}, counted from 0. */
    public long record(int index) {
        return records[index];
    }

    /** The record that one call of {@link #put} replaced, or 0. After {@link #commit} the caller frees it. */
    public long replaced(int index) {
        return replaced[index];
    }

    public void commit() {
        for (int i = 0; i < count; i++) {
            directories[i].commit();
        }
    }

    /** Frees the new records, and puts the old ones back. */
    public void rollBack() {
        Stream.of(directories).filter(Objects::nonNull).forEach(Directory::restoreSegments);
        for (int i = count - 1; i >= 0; i--) {
            directories[i].withdraw(records[i], replaced[i]);
        }
    }
}
