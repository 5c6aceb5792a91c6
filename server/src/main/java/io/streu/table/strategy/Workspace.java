package io.streu.table.strategy;

import io.streu.hash.Key;
import java.util.BitSet;

/** The records behind some tables, and scratch space for working on them. Tables under one lock share one. */
public final class Workspace {
    final RecordAccess records;
    final BitSet marks = new BitSet();
    private final Key key = new Key();
    private long[] words = new long[0];

    public Workspace(RecordAccess records) {
        this.records = records;
    }

    /** A record's key with its fast hash, valid until the next is asked for. */
    public Key keyOf(long reference) {
        records.viewKey(reference, key);
        key.setHash(records.hash(key));
        return key;
    }

    /** Returns a scratch array of at least so many words, whose content is undefined. */
    long[] words(int count) {
        if (words.length < count) {
            words = new long[count];
        }
        return words;
    }
}
