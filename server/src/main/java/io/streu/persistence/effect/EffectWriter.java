package io.streu.persistence.effect;

import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.persistence.rdb.MemoryOutput;
import io.streu.persistence.rdb.SlicedValue;
import io.streu.store.Change;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Encodes changes to keys for another store, as their effects. Values are as in a snapshot. Guarded by the lock of
 * those keys.
 */
public final class EffectWriter implements AutoCloseable {
    /** The revision of the changes that this release can read. A node that reports no revision has the first. */
    public static final int REVISION = 2;

    private static final int PART_BYTES = 8 << 10;

    private final MemoryOutput output = new MemoryOutput(PART_BYTES, EffectBatch.MAX_BYTES);

    /** A large value that belongs at this offset of the output. */
    private record Deferred(int offset, SlicedValue value) {}

    private final List<Deferred> deferred = new ArrayList<>();
    private long deferredBytes;
    private boolean hasFailed;

    /** Writes the key as it is now, which may be absent. A large value is encoded later, by the {@link EffectBatch}. */
    public void key(Entry entry, long rank) {
        if (!entry.exists()) {
            deletion(entry);
            return;
        }
        beginKey(Opcode.KEY, entry, rank);
        output.code(entry.type().codeOf(entry));
        if (entry.largeStructure() == null) {
            output.value(entry);
            return;
        }
        try {
            deferred.add(new Deferred(output.length(), new SlicedValue(entry)));
            deferredBytes += entry.ownBytes();
        } catch (OutOfRoomException e) {
            hasFailed = true;
        }
    }

    public void deletion(Entry entry) {
        begin(Opcode.DELETION.code, entry);
    }

    /** Both keys are of one shard and keyspace. */
    public void rename(Entry source, Entry target) {
        begin(Opcode.RENAME.code, source);
        output.string(target.key());
    }

    /** Announces the key's value, which follows in parts. */
    public void stage(Entry entry) {
        begin(Opcode.STAGE.code, entry.shardNumber(), entry.keyspace());
        output.code(entry.type().codeOf(entry));
    }

    public void part(int shard, Keyspace keyspace, Bytes part) {
        begin(Opcode.PART.code, shard, keyspace);
        output.string(part);
    }

    public void install(Entry entry) {
        beginKey(Opcode.INSTALL, entry, entry.rank());
    }

    public void abandon(int shard, Keyspace keyspace) {
        begin(Opcode.ABANDON.code, shard, keyspace);
    }

    /** Writes the change that has just happened to the key. */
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

    /** About how much waits here, large values included. */
    public long bytes() {
        return output.length() + deferredBytes;
    }

    /**
     * Moves what has been written since the last call to the end of a batch.
     *
     * @throws OutOfRoomException if anything was left out, for its size or for lack of memory
     */
    public void moveTo(EffectBatch batch) {
        Bytes written = output.view();
        if (hasFailed || output.hasOverflowed()) {
            output.reset();
            throw EffectBatch.tooLarge();
        }
        byte[] bytes = written.toArray();
        output.reset();
        int from = 0;
        for (Deferred large : deferred) {
            batch.add(ByteBuffer.wrap(bytes, from, large.offset() - from), large.value());
            from = large.offset();
        }
        batch.add(ByteBuffer.wrap(bytes, from, bytes.length - from), null);
        deferred.clear();
        deferredBytes = 0;
    }

    @Override
    public void close() {
        output.close();
        deferred.forEach(large -> large.value().close());
    }

    /** The lowest bit of the rank is its sign. */
    private void beginKey(Opcode opcode, Entry entry, long rank) {
        begin(opcode.code, entry);
        output.length(Math.abs(rank) << 1 | rank >>> 63);
        output.length(entry.expiresAt());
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
