package io.streu.type.hash;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Bytes;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.collection.Puts;
import java.util.function.IntFunction;

/** Gives some fields one expiry, or none, and leaves them their values. */
final class NewExpiries implements Puts {
    /** Decides about the field with an index. It admits only fields that exist. */
    interface Condition {
        boolean admits(int index, Members fields);
    }

    private final int count;
    private final IntFunction<Bytes> names;
    private final long expiresAt;
    private final Condition condition;
    private Bytes value = CollectionType.NO_VALUE;

    NewExpiries(int count, IntFunction<Bytes> names, long expiresAt, Condition condition) {
        this.count = count;
        this.names = names;
        this.expiresAt = expiresAt;
        this.condition = condition;
    }

    @Override
    public int count() {
        return count;
    }

    @Override
    public Bytes name(int index) {
        return names.apply(index);
    }

    @Override
    public boolean admits(int index, Members fields) {
        boolean isAdmitted = condition.admits(index, fields);
        value = isAdmitted ? requireNonNull(fields.get(name(index))) : value;
        return isAdmitted;
    }

    /** The value of the field that was admitted last. */
    @Override
    public Bytes value(int index) {
        return value;
    }

    @Override
    public long expiresAt(int index) {
        return expiresAt;
    }
}
