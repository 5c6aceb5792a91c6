package io.streu.persistence.effect;

import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.persistence.rdb.BatchInserter;
import io.streu.persistence.rdb.RdbInput;
import io.streu.store.Access;
import io.streu.store.Arena;
import io.streu.store.Draft;
import io.streu.store.Effect;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Store;
import io.streu.store.ValueType;
import io.streu.store.eviction.Reclaimer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads what an {@link EffectWriter} wrote. For one thread, which holds no lock.
 *
 * <p>The store trusts its callers, so whatever a change claims is checked here: its numbers, its key's shard and its
 * key's type.
 */
public final class EffectReader implements AutoCloseable {
    /** Decides whether a change is applied. */
    public interface Filter {
        boolean admits(int shard, int keyspace);
    }

    /** Is told of each key that a change touches. The key is null if the whole shard was flushed. */
    public interface KeyVisitor {
        void visit(int shard, int keyspace, @Nullable String key);
    }

    private static final KeyVisitor NOBODY = (shard, keyspace, key) -> {};

    private final Store store;
    private final Access access;
    private final Entry entry;
    private final Reclaimer reclaimer;
    private final BatchInserter inserter;
    private final EffectCodec codec;

    /** Values are decoded here with no lock held, so a large one keeps nobody waiting. */
    private final Arena arena;

    private final Buffer keyCopy = new Buffer(0);
    private final Key key = new Key();
    private final Map<Integer, StagedValue> staged = new HashMap<>();
    private Keyspace lastKeyspace;

    public EffectReader(Store store) {
        this.store = store;
        this.access = new Access(store);
        this.entry = new Entry(access);
        this.reclaimer = new Reclaimer(store);
        this.codec = new EffectCodec(store.types());
        this.inserter = new BatchInserter(store);
        this.arena = Arena.unshared(store);
        this.lastKeyspace = store.keyspaces().first();
    }

    /**
     * Applies all changes, even past the memory limit, and then evicts as much as they took. An earlier excess is left
     * to maintenance.
     */
    public void apply(byte[] changes, Filter filter) throws IOException {
        long excess = store.budgets().excessBytes();
        try {
            read(changes, filter, NOBODY);
        } finally {
            inserter.flush();
        }
        while (store.budgets().excessBytes() > excess && reclaimer.evictExcess()) {
            // Each round frees a little.
        }
    }

    /** Visits the keys that the changes touch. */
    public void visitKeys(byte[] changes, KeyVisitor visitor) throws IOException {
        read(changes, (shard, keyspace) -> false, visitor);
    }

    /** Drops the value that was arriving in parts for a shard. Its remaining parts are then passed over. */
    public void abandon(int shard) {
        Optional.ofNullable(staged.remove(shard)).ifPresent(StagedValue::close);
    }

    @Override
    public void close() {
        staged.values().forEach(StagedValue::close);
        inserter.close();
        keyCopy.close();
        codec.close();
    }

    private void read(byte[] changes, Filter filter, KeyVisitor skipped) throws IOException {
        try (RdbInput input = new RdbInput(ByteBuffer.wrap(changes))) {
            while (input.remaining() > 0) {
                int code = input.code();
                int shard = (int) input.upTo(store.shards() - 1, "a shard");
                int number = (int) input.upTo(Integer.MAX_VALUE, "a keyspace");
                Keyspace keyspace = filter.admits(shard, number) ? keyspace(number) : null;
                if (keyspace == null) {
                    skip(code, input, name -> skipped.visit(shard, number, name));
                } else {
                    apply(code, keyspace, shard, input);
                }
            }
        }
    }

    /** While a shard is being copied, a key may still be absent here. It is then replaced whole later. */
    private void apply(int code, Keyspace keyspace, int shard, RdbInput input) throws IOException {
        Opcode opcode = Opcode.of(code);
        if (opcode == null) {
            Effect.Kind kind = codec.kindOf(code, input);
            readKey(input, shard);
            change(keyspace, () -> codec.apply(kind, input, entry));
            return;
        }
        switch (opcode) {
            case KEY -> applyKey(keyspace, shard, input);
            case DELETION -> {
                readKey(input, shard);
                change(keyspace, entry::delete);
            }
            case EXPIRY -> {
                readKey(input, shard);
                long expiresAt = readExpiry(input);
                change(keyspace, () -> {
                    if (entry.exists()) {
                        entry.expireAt(expiresAt);
                    }
                });
            }
            case FLUSH, CLEARING -> {
                inserter.flush();
                store.exclusively(() -> store.release(keyspace, shard));
            }
            case RENAME -> applyRename(keyspace, shard, input);
            case STAGE -> {
                abandon(shard);
                int type = input.code();
                staged.put(shard, new StagedValue(keyspace, input.typeOf(type, store.types()), type));
            }
            case PART -> {
                Bytes part = input.string();
                StagedValue value = staged.get(shard);
                if (value != null) {
                    value.add(part);
                }
            }
            case INSTALL -> applyInstall(keyspace, shard, input);
            case ABANDON -> abandon(shard);
        }
    }

    private void applyKey(Keyspace keyspace, int shard, RdbInput input) throws IOException {
        readKey(input, shard);
        long rank = readRank(input);
        long expiresAt = readExpiry(input);
        int type = input.code();
        if (type != ValueType.STRING_CODE) {
            try (Draft draft = new Draft(store, arena)) {
                input.value(type, store.types(), draft);
                install(keyspace, draft, rank, expiresAt);
            }
            return;
        }
        Bytes string = input.string();
        if (rank == 0 && BatchInserter.takes(key, string)) {
            inserter.add(keyspace, key, string, expiresAt);
        } else {
            change(keyspace, () -> {
                entry.set(string, expiresAt);
                entry.restoreRank(rank);
            });
        }
    }

    private void applyInstall(Keyspace keyspace, int shard, RdbInput input) throws IOException {
        readKey(input, shard);
        long rank = readRank(input);
        long expiresAt = readExpiry(input);
        try (StagedValue value = staged.remove(shard)) {
            if (value != null) {
                install(keyspace, value.result(), rank, expiresAt);
            }
        }
    }

    private void applyRename(Keyspace keyspace, int shard, RdbInput input) throws IOException {
        readKey(input, shard);
        try (Buffer oldName = new Buffer(0)) {
            Key old = new Key();
            oldName.hold(key, old);
            store.hash(old);
            readKey(input, shard);
            if (old.contentEquals(key)) {
                throw input.corrupt("a key is renamed to itself");
            }
            change(keyspace, () -> {
                Entry source = new Entry(access).find(keyspace, old);
                if (source.exists()) {
                    entry.moveFrom(source);
                } else {
                    entry.delete();
                }
            });
        }
    }

    private void install(Keyspace keyspace, Draft draft, long rank, long expiresAt) throws IOException {
        change(keyspace, () -> {
            if (draft.exists()) {
                entry.set(draft, expiresAt);
                entry.restoreRank(rank);
            } else {
                entry.delete();
            }
        });
    }

    /** Reads past a change, and reports each key that it touches. Null stands for all keys of the shard. */
    private void skip(int code, RdbInput input, Consumer<@Nullable String> touched) throws IOException {
        Opcode opcode = Opcode.of(code);
        if (opcode == null) {
            Effect.Kind kind = codec.kindOf(code, input);
            touched.accept(input.name().toString());
            input.skip(kind.numbers(), kind.strings(), 0);
            return;
        }
        switch (opcode) {
            case KEY -> {
                touched.accept(input.name().toString());
                input.skip(2, 0, 0);
                int type = input.code();
                input.typeOf(type, store.types()).skip(type, input);
            }
            case DELETION -> touched.accept(input.name().toString());
            case EXPIRY -> {
                touched.accept(input.name().toString());
                input.skip(1, 0, 0);
            }
            case FLUSH -> touched.accept(null);
            case RENAME -> {
                touched.accept(input.name().toString());
                touched.accept(input.name().toString());
            }
            case STAGE -> input.code();
            case PART -> input.string();
            case INSTALL -> {
                touched.accept(input.name().toString());
                input.skip(2, 0, 0);
            }
            case CLEARING, ABANDON -> {}
        }
    }

    private void readKey(RdbInput input, int shard) throws IOException {
        keyCopy.hold(input.name(), key);
        store.hash(key);
        if (store.shardOf(key) != shard) {
            throw new IOException("a key of shard " + store.shardOf(key) + " is sent for shard " + shard);
        }
    }

    /**
     * Works on the entry of the key that was read last, under its lock, after the strings that came before it have been
     * stored.
     */
    private void change(Keyspace keyspace, Work work) throws IOException {
        inserter.flush();
        access.lock(store.lockOf(key));
        try {
            entry.find(keyspace, key);
            work.run();
        } finally {
            access.unlock();
        }
    }

    private @Nullable Keyspace keyspace(int number) {
        Keyspace found = lastKeyspace.number() == number && !lastKeyspace.isDropped()
                ? lastKeyspace
                : store.keyspaces().numbered(number);
        lastKeyspace = found == null ? lastKeyspace : found;
        return found;
    }

    /** The lowest bit of an encoded rank is its sign. */
    private static long readRank(RdbInput input) throws IOException {
        long signed = input.length();
        return (signed & 1) == 0 ? signed >>> 1 : -(signed >>> 1);
    }

    private static long readExpiry(RdbInput input) throws IOException {
        return input.upTo(Long.MAX_VALUE, "an expiry");
    }

    private interface Work {
        void run() throws IOException;
    }
}
