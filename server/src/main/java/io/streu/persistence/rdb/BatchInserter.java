package io.streu.persistence.rdb;

import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.store.Access;
import io.streu.store.Entry;
import io.streu.store.Keyspace;
import io.streu.store.Prefetcher;
import io.streu.store.Store;
import java.util.stream.Stream;

/** Collects small strings and stores them a batch at a time, so that their cache misses overlap. */
public final class BatchInserter implements AutoCloseable {
    private static final int MAX_KEYS = 48;
    private static final int MAX_PAIR_BYTES = 1024;

    private final Store store;
    private final Access access;
    private final Entry entry;
    private final Prefetcher prefetcher;
    private final Buffer buffer = new Buffer(MAX_KEYS * MAX_PAIR_BYTES);
    private final Key[] keys = Stream.generate(Key::new).limit(MAX_KEYS).toArray(Key[]::new);
    private final Bytes[] values = Stream.generate(Bytes::new).limit(MAX_KEYS).toArray(Bytes[]::new);
    private final long[] expiries = new long[MAX_KEYS];
    private Keyspace keyspace;
    private int count;
    private int bytes;
    private long locks;
    private long replaced;

    public BatchInserter(Store store) {
        this.store = store;
        this.access = new Access(store);
        this.entry = new Entry(access);
        this.prefetcher = new Prefetcher(store);
        this.keyspace = store.keyspaces().first();
    }

    public static boolean takes(Bytes key, Bytes value) {
        return (long) key.length() + value.length() <= MAX_PAIR_BYTES;
    }

    /**
     * Adds a string, whose key must be hashed and routed. No lock may be held. Answers whether a batch was stored to
     * make room.
     */
    public boolean add(Keyspace target, Key key, Bytes value, long expiresAt) {
        boolean stores = count == MAX_KEYS || target != keyspace;
        if (stores) {
            flush();
            keyspace = target;
        }
        keys[count].pointAt(key);
        copy(key, keys[count]);
        copy(value, values[count]);
        prefetcher.add(keyspace, keys[count], true);
        locks |= store.lockOf(key);
        expiries[count++] = expiresAt;
        return stores;
    }

    public void flush() {
        if (count == 0) {
            return;
        }
        prefetcher.run();
        access.lock(locks);
        try {
            for (int i = 0; i < count; i++) {
                replaced += entry.find(keyspace, keys[i]).exists() ? 1 : 0;
                entry.set(values[i], expiries[i]);
            }
        } finally {
            access.unlock();
            count = 0;
            bytes = 0;
            locks = 0;
        }
    }

    /** How many of the keys stored so far replaced a key that existed. */
    long replaced() {
        return replaced;
    }

    @Override
    public void close() {
        buffer.close();
    }

    private void copy(Bytes source, Bytes view) {
        buffer.put(bytes, source, 0, source.length());
        buffer.view(bytes, source.length(), view);
        bytes += source.length();
    }
}
