package io.streu.persistence.effect;

import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.persistence.rdb.BatchInserter;
import io.streu.persistence.rdb.Rdb;
import io.streu.persistence.rdb.RdbInput;
import io.streu.persistence.rdb.Values;
import io.streu.store.Access;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import io.streu.store.Type;
import io.streu.store.eviction.Reclaimer;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads what a {@link EffectWriter} wrote. For one thread, which holds no lock.
 *
 * <p>The store trusts its callers, so whatever a change claims is checked here: its numbers, its key's shard and its key's type.
 */
public final class EffectReader implements AutoCloseable {
    private static final EffectWriter.Kind[] KINDS = EffectWriter.Kind.values();

    /** As far as SETRANGE and APPEND can write. */
    private static final int MAX_RANGE_END = 512 << 20;

    /** Decides whether a change is applied. */
    public interface Filter {
        boolean admits(int shard, int keyspace);
    }

    /** The key is null if the whole shard was flushed. */
    public interface KeyVisitor {
        void visit(int shard, int keyspace, @Nullable String key);
    }

    private final Store store;
    private final Access access;
    private final Entry entry;
    private final Reclaimer reclaimer;
    private final BatchInserter inserter;
    private final Buffer keyCopy = new Buffer(0);
    private final Buffer nameCopy = new Buffer(0);
    private final Key key = new Key();
    private final Bytes name = new Bytes();
    private Keyspace lastKeyspace;

    public EffectReader(Store store) {
        this.store = store;
        this.access = new Access(store);
        this.entry = new Entry(access);
        this.reclaimer = new Reclaimer(store);
        this.inserter = new BatchInserter(store);
        this.lastKeyspace = store.keyspaces().first();
    }

    /** Applies them all, even past the memory limit, and then evicts as much as they took. An earlier excess is for the janitors. */
    public void apply(byte[] changes, Filter filter) throws IOException {
        long excess = store.budgets().excessBytes();
        try (RdbInput input = new RdbInput(ByteBuffer.wrap(changes));
                Values values = new Values(input)) {
            while (input.remaining() > 0) {
                EffectWriter.Kind kind = readKind(input);
                int shard = (int) input.upTo(store.shards() - 1, "a shard");
                int number = (int) input.upTo(Integer.MAX_VALUE, "a keyspace");
                Keyspace keyspace = filter.admits(shard, number) ? keyspace(number) : null;
                if (keyspace == null) {
                    skip(kind, input, values);
                } else {
                    apply(kind, keyspace, shard, input, values);
                }
            }
        } finally {
            inserter.flush();
        }
        while (store.budgets().excessBytes() > excess && reclaimer.evictExcess()) {
            // Each round frees a little.
        }
    }

    /** Visits what the changes touch. */
    public void visitKeys(byte[] changes, KeyVisitor visitor) throws IOException {
        try (RdbInput input = new RdbInput(ByteBuffer.wrap(changes));
                Values values = new Values(input)) {
            while (input.remaining() > 0) {
                EffectWriter.Kind kind = readKind(input);
                int shard = (int) input.upTo(store.shards() - 1, "a shard");
                int keyspace = (int) input.upTo(Integer.MAX_VALUE, "a keyspace");
                skip(kind, input, values);
                if (kind != EffectWriter.Kind.CLEARING) {
                    visitor.visit(shard, keyspace, kind == EffectWriter.Kind.FLUSH ? null : key.toString());
                }
            }
        }
    }

    @Override
    public void close() {
        inserter.close();
        keyCopy.close();
        nameCopy.close();
    }

    private void apply(EffectWriter.Kind kind, Keyspace keyspace, int shard, RdbInput input, Values values)
            throws IOException {
        if (isForShard(kind)) {
            inserter.flush();
            store.exclusively(() -> store.release(keyspace, shard));
            return;
        }
        keyCopy.hold(input.name(), key);
        store.hash(key);
        if (store.shardOf(key) != shard) {
            throw new IOException("a key of shard " + store.shardOf(key) + " is sent for shard " + shard);
        }
        if (kind == EffectWriter.Kind.KEY) {
            applyKey(keyspace, input, values);
            return;
        }
        find(keyspace);
        try {
            applyPart(kind, input);
        } finally {
            access.unlock();
        }
    }

    private void applyKey(Keyspace keyspace, RdbInput input, Values values) throws IOException {
        long signedRank = input.length();
        long expiresAt = input.upTo(Long.MAX_VALUE, "an expiry");
        int type = input.code();
        Bytes string = type == Rdb.STRING ? input.string() : null;
        if (string != null && signedRank == 0 && BatchInserter.takes(key, string)) {
            inserter.add(keyspace, key, string, expiresAt);
            return;
        }
        find(keyspace);
        try {
            if (string == null) {
                entry.delete();
                values.readInto(entry, type, expiresAt);
            } else {
                entry.set(string, expiresAt);
            }
            if (entry.exists()) {
                entry.restoreRank((signedRank & 1) == 0 ? signedRank >>> 1 : -(signedRank >>> 1));
            }
        } finally {
            access.unlock();
        }
    }

    /** While a shard is being copied, the key may still be absent. It is then replaced whole later. */
    private void applyPart(EffectWriter.Kind kind, RdbInput input) throws IOException {
        if (entry.exists() && !suits(kind, entry.type())) {
            throw input.corrupt("a change of the kind " + kind + " is for a key of the type " + entry.type());
        }
        switch (kind) {
            case EXPIRY -> {
                long expiresAt = input.upTo(Long.MAX_VALUE, "an expiry");
                if (entry.exists()) {
                    entry.expireAt(expiresAt);
                }
            }
            case FIELD, MEMBER -> {
                nameCopy.hold(input.name(), name);
                Bytes value = input.string();
                var unused = kind == EffectWriter.Kind.FIELD
                        ? entry.edit().put(name, value)
                        : entry.edit().add(name);
            }
            case REMOVAL -> entry.edit().remove(input.string());
            case RANGE -> {
                int offset = (int) input.upTo(MAX_RANGE_END, "an offset");
                Bytes part = input.string();
                if (part.length() > MAX_RANGE_END - offset) {
                    throw input.corrupt("a range ends beyond " + MAX_RANGE_END + " bytes");
                }
                entry.setRange(offset, part);
            }
            default -> entry.delete();
        }
    }

    private void skip(EffectWriter.Kind kind, RdbInput input, Values values) throws IOException {
        if (isForShard(kind)) {
            return;
        }
        keyCopy.hold(input.name(), key);
        switch (kind) {
            case KEY -> {
                input.skip(2, 0, 0);
                values.read(input.code(), (member, value) -> {});
            }
            case EXPIRY -> input.skip(1, 0, 0);
            case FIELD, MEMBER -> input.skip(0, 2, 0);
            case REMOVAL -> input.skip(0, 1, 0);
            case RANGE -> input.skip(1, 1, 0);
            default -> {}
        }
    }

    /** Takes the key's lock, after the strings that came before it have been stored. */
    private void find(Keyspace keyspace) {
        inserter.flush();
        access.lock(store.lockOf(key));
        entry.find(keyspace, key);
    }

    private @Nullable Keyspace keyspace(int number) {
        Keyspace found = lastKeyspace.number() == number && !lastKeyspace.isDropped()
                ? lastKeyspace
                : store.keyspaces().numbered(number);
        lastKeyspace = found == null ? lastKeyspace : found;
        return found;
    }

    private static boolean suits(EffectWriter.Kind kind, Type type) {
        return switch (kind) {
            case FIELD -> type == Type.HASH;
            case MEMBER -> type == Type.SET;
            case REMOVAL -> type != Type.STRING;
            case RANGE -> type == Type.STRING;
            default -> true;
        };
    }

    private static boolean isForShard(EffectWriter.Kind kind) {
        return kind == EffectWriter.Kind.FLUSH || kind == EffectWriter.Kind.CLEARING;
    }

    private static EffectWriter.Kind readKind(RdbInput input) throws IOException {
        int code = input.code();
        if (code >= KINDS.length) {
            throw input.corrupt("no change has the number " + code);
        }
        return KINDS[code];
    }
}
