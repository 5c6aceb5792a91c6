package io.streu.table;

import io.streu.hash.FastHash;
import io.streu.hash.HashFunction;
import io.streu.hash.Key;
import io.streu.hash.Wyhash;
import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.Buffer;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.table.strategy.RecordAccess;
import io.streu.table.strategy.Strategy;
import io.streu.table.strategy.Table;
import io.streu.table.strategy.TableSpec;
import io.streu.table.strategy.Workspace;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.random.RandomGenerator;

/**
 * Records that are nothing but keys, on a heap of their own, so that tables can be studied without a store. For one
 * thread.
 */
public final class Sandbox implements RecordAccess, AutoCloseable {
    private final Heap heap = new Heap(1L << 35);
    final Account account = new Account(new Allocator(heap));
    private final Workspace workspace = new Workspace(this);
    private final Buffer scratch = new Buffer(64);
    private final Key view = new Key();
    private final FastHash fastHash;

    public Sandbox(long seed) {
        fastHash = Wyhash.draw(new SplittableRandom(seed));
    }

    /** Returns the reference of a new record. */
    public long record(byte[] name) {
        Key key = key(name);
        long record = account.allocate(Integer.BYTES + key.length());
        Memory.putInt(heap.addressOf(record), key.length());
        Memory.copy(key.address(), heap.addressOf(record) + Integer.BYTES, key.length());
        return record;
    }

    /** Returns a key with its fast hash. It is valid until the next key is asked for. */
    public Key key(byte[] name) {
        scratch.ensureCapacity(name.length);
        scratch.content().put(0, name);
        scratch.view(0, name.length, view);
        view.setHash(hash(view));
        return view;
    }

    public Key key(long record) {
        viewKey(record, view);
        view.setHash(hash(view));
        return view;
    }

    /** An empty table that never grows. */
    public Table table(Strategy strategy, int buckets, IntFunction<HashFunction> functions, int draw, int choices) {
        return table(strategy, buckets, buckets, functions, draw, choices);
    }

    /** Only chains can hold more keys than there are buckets. */
    public Table table(
            Strategy strategy, int buckets, int keys, IntFunction<HashFunction> functions, int draw, int choices) {
        return strategy.build(new TableSpec(account, workspace, buckets, keys, functions, draw, choices));
    }

    /** An empty directory, like the one in a shard. */
    public Directory directory(TableConfig config, RandomGenerator random) {
        return new Directory(account, rebuilder(), new Layout(config, 1, random));
    }

    /** Inserts the records until the table refuses one, and says whether it took all. */
    public boolean fill(Table table, long[] records, int count) {
        return Arrays.stream(records, 0, count).allMatch(record -> table.insert(key(record), record));
    }

    public void free(Table table) {
        table.free(account);
    }

    Rebuilder rebuilder() {
        return new Rebuilder(heap, this);
    }

    @Override
    public boolean hasKey(long reference, Key key) {
        long address = heap.addressOf(reference);
        return Memory.getInt(address) == key.length()
                && Memory.equal(address + Integer.BYTES, key.address(), key.length());
    }

    @Override
    public void viewKey(long reference, Key key) {
        key.pointAt(heap.addressOf(reference) + Integer.BYTES, Memory.getInt(heap.addressOf(reference)));
    }

    @Override
    public long hash(Key key) {
        return fastHash.hash(key);
    }

    @Override
    public long deadline(long reference) {
        return Long.MAX_VALUE;
    }

    @Override
    public void close() {
        scratch.close();
        heap.close();
    }
}
