package io.streu.persistence.effect;

import io.streu.persistence.rdb.MemoryOutput;
import io.streu.persistence.rdb.RdbOutput;
import io.streu.store.Change;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Type;

/**
 * Encodes changes to keys for another store, as their effects. Values are as in a snapshot. Guarded by the lock of those keys.
 *
 * <pre>
 * | kind | shard | keyspace | operands |
 * </pre>
 */
public final class EffectWriter implements AutoCloseable {
    /** A change that would take one batch past this is not written. */
    public static final int MAX_BYTES = 1 << 30;

    enum Kind {
        /** A whole key: its rank, expiry, type, name and value. */
        KEY,
        DELETION,
        EXPIRY,
        FIELD,
        MEMBER,
        REMOVAL,
        RANGE,
        FLUSH,
        /** A flush that precedes a fresh copy, and so was not made on the source. */
        CLEARING
    }

    private static final int PART_BYTES = 8 << 10;

    private final MemoryOutput output = new MemoryOutput(PART_BYTES, MAX_BYTES);

    /** The key as it is now, which may be absent. */
    public void key(Entry entry, long rank) {
        if (!entry.exists()) {
            begin(Kind.DELETION, entry);
            return;
        }
        begin(Kind.KEY, entry);
        output.length(Math.abs(rank) << 1 | rank >>> 63);
        output.length(entry.expiresAt());
        output.code(RdbOutput.typeOf(entry));
        output.value(entry);
    }

    /** What has just happened to the key. */
    public void change(Entry entry, Change change) {
        switch (change) {
            case WRITTEN, DELETED, EXPIRED, EVICTED -> key(entry, 0);
            case EXPIRY_CHANGED -> {
                begin(Kind.EXPIRY, entry);
                output.length(entry.expiresAt());
            }
            case MEMBER_WRITTEN -> {
                begin(entry.type() == Type.HASH ? Kind.FIELD : Kind.MEMBER, entry);
                output.string(entry.detail().name());
                output.string(entry.detail().value());
            }
            case MEMBER_REMOVED -> {
                begin(Kind.REMOVAL, entry);
                output.string(entry.detail().name());
            }
            case RANGE_WRITTEN -> {
                begin(Kind.RANGE, entry);
                output.length(entry.detail().offset());
                output.string(entry.detail().value());
            }
        }
    }

    public void flush(int shard, Keyspace keyspace) {
        begin(Kind.FLUSH, shard, keyspace);
    }

    public void clear(int shard, Keyspace keyspace) {
        begin(Kind.CLEARING, shard, keyspace);
    }

    public int bytes() {
        return output.length();
    }

    /** Whether anything was left out, for lack of memory or for its size. */
    public boolean hasOverflowed() {
        return output.hasOverflowed();
    }

    /** What has been written since the last call. */
    public byte[] take() {
        byte[] bytes = output.view().toArray();
        output.reset();
        return bytes;
    }

    @Override
    public void close() {
        output.close();
    }

    private void begin(Kind kind, Entry entry) {
        begin(kind, entry.shardNumber(), entry.keyspace());
        output.string(entry.key());
    }

    private void begin(Kind kind, int shard, Keyspace keyspace) {
        output.code(kind.ordinal());
        output.length(shard);
        output.length(keyspace.number());
    }
}
