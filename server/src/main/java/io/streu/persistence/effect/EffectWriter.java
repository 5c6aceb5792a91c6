package io.streu.persistence.effect;

import io.streu.persistence.rdb.MemoryOutput;
import io.streu.store.Change;
import io.streu.store.Entry;
import io.streu.store.Keyspace;

/**
 * Encodes changes to keys for another store, as their effects. Values are as in a snapshot. Guarded by the lock of those keys.
 */
public final class EffectWriter implements AutoCloseable {
    /** A change that would take one batch past this is not written. */
    public static final int MAX_BYTES = 1 << 30;


    private static final int PART_BYTES = 8 << 10;

    private final MemoryOutput output = new MemoryOutput(PART_BYTES, MAX_BYTES);

    /** The key as it is now, which may be absent. */
    public void key(Entry entry, long rank) {
        if (!entry.exists()) {
            begin(Opcode.DELETION.code, entry);
            return;
        }
        begin(Opcode.KEY.code, entry);
        output.length(Math.abs(rank) << 1 | rank >>> 63);
        output.length(entry.expiresAt());
        output.code(entry.type().code());
        output.value(entry);
    }

    /** What has just happened to the key. */
    public void change(Entry entry, Change change) {
        switch (change) {
            case WRITTEN, DELETED, EXPIRED, EVICTED -> key(entry, 0);
            case EXPIRY_CHANGED -> {
                begin(Opcode.EXPIRY.code, entry);
                output.length(entry.expiresAt());
            }
            case MODIFIED -> {
begin(entry.lastEffect().kind().code(), entry);
EffectCodec.writeOperands(entry.lastEffect(), output);
}
        }
    }

    public void flush(int shard, Keyspace keyspace) {
        begin(Opcode.FLUSH.code, shard, keyspace);
    }

    public void clear(int shard, Keyspace keyspace) {
        begin(Opcode.CLEARING.code, shard, keyspace);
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

    private void begin(int code, Entry entry) {
        begin(code, entry.shardNumber(), entry.keyspace());
        output.string(entry.key());
    }

    private void begin(int code, int shard, Keyspace keyspace) {
        output.code(code);
        output.length(shard);
        output.length(keyspace.number());
    }
}
