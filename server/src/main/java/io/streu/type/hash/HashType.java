package io.streu.type.hash;

import io.streu.store.Effect;
import io.streu.store.Entry;
import io.streu.store.Structure;
import io.streu.store.Value;
import io.streu.store.ValueOutput;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.collection.Packing;
import io.streu.type.collection.Puts;
import java.util.BitSet;
import java.util.List;
import java.util.Set;

/** The hash: fields, each with a value and perhaps an expiry. */
public final class HashType extends CollectionType {
    public static final HashType INSTANCE = new HashType();

    /** Redis keeps a field's expiry in 48 bits, and refuses a snapshot with a later one. */
    static final long LATEST_EXPIRY = (1L << 48) - 1;

    private static final Effect.Kind FIELD =
            new Effect.Kind(3, "FIELD", 0, 2, (hash, effect) -> INSTANCE.put(hash, effect.string(0), effect.string(1)));

    private static final Effect.Kind FIELD_EXPIRY = new Effect.Kind(32, "FIELD_EXPIRY", 1, 1, HashType::applyExpiry);

    private static final List<Effect.Kind> EFFECTS = List.of(FIELD, REMOVAL, FIELD_EXPIRY);

    private HashType() {}

    /** As {@link #putAll}, with the expiries that the fields are given. The hash is a table from then on. */
    void putExpiring(Value hash, Puts puts) {
        change(hash, puts, true);
    }

    /** The same for fields that exist and keep their values, which are therefore not sent to replicas. */
    void setExpiries(Value hash, Puts puts) {
        change(hash, puts, false);
    }

    @Override
    public String name() {
        return "hash";
    }

    @Override
    public int code() {
        return HashRdb.PLAIN;
    }

    @Override
    public int codeOf(Value value) {
        Structure table = value.structure();
        return table == null || table.deadline() == Entry.NEVER ? HashRdb.PLAIN : HashRdb.EXPIRING;
    }

    @Override
    public Set<Integer> otherCodes() {
        return HashRdb.OTHER_CODES;
    }

    @Override
    public List<Effect.Kind> effects() {
        return EFFECTS;
    }

    @Override
    protected Sink beginEncoding(ValueOutput output, long size, long deadline) {
        return HashRdb.beginEncoding(output, size, deadline);
    }

    @Override
    protected Decoder decoder(int code, Sink sink) {
        return HashRdb.decoder(code, sink);
    }

    @Override
    protected boolean hasValues() {
        return true;
    }

    @Override
    protected Effect.Kind putEffect() {
        return FIELD;
    }

    @Override
    protected boolean mayPack(Packing packing, boolean areIntegers, long members, int nameBytes, int valueBytes) {
        return members <= packing.hashEntries() && Math.max(nameBytes, valueBytes) <= packing.hashBytes();
    }

    private void change(Value hash, Puts puts, boolean hasNewValues) {
        hash.beginChange();
        BitSet stored = putInTable(hash, puts);
        for (int i = stored.nextSetBit(0); i >= 0; i = stored.nextSetBit(i + 1)) {
            long expiresAt = Members.of(hash).expiresAt(puts.name(i));
            if (hasNewValues) {
                hash.emit(hash.effect(FIELD).with(puts.name(i)).with(puts.value(i)));
            }
            if (!hasNewValues || expiresAt != Entry.NEVER) {
                hash.emit(hash.effect(FIELD_EXPIRY).with(expiresAt).with(puts.name(i)));
            }
        }
        hash.endChange();
    }

    private static void applyExpiry(Value hash, Effect effect) {
        long expiresAt = effect.number(0);
        if (expiresAt < 0 || expiresAt > LATEST_EXPIRY) {
            throw new IllegalArgumentException("a field's expiry is out of range");
        }
        INSTANCE.setExpiries(
                hash,
                new NewExpiries(
                        1, index -> effect.string(0), expiresAt, (index, fields) -> fields.contains(effect.string(0))));
    }
}
