package io.streu.type.hash;

import io.streu.store.Effect;
import io.streu.store.ValueInput;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Packing;
import java.util.Map;

/** The hash: fields, each with a value. */
public final class HashType extends CollectionType {
    public static final HashType INSTANCE = new HashType();

    private static final Effect.Kind FIELD =
            new Effect.Kind(3, "FIELD", 0, 2, (hash, effect) -> INSTANCE.put(hash, effect.string(0), effect.string(1)));

    private HashType() {
        super(Map.of(
                9, ValueInput.Container.ZIPMAP, 13, ValueInput.Container.ZIPLIST, 16, ValueInput.Container.LISTPACK));
    }

    @Override
    public String name() {
        return "hash";
    }

    @Override
    public int code() {
        return 4;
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
}
