package io.streu.type.set;

import io.streu.memory.Bytes;
import io.streu.store.Effect;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Packing;
import java.util.Map;

/** The set: distinct members, with no values. */
public final class SetType extends CollectionType {
    public static final SetType INSTANCE = new SetType();

    private static final Effect.Kind MEMBER =
            new Effect.Kind(4, "MEMBER", 0, 2, (set, effect) -> add(set, effect.string(0)));

    private SetType() {
        super(Map.of(11, ValueInput.Container.INTSET, 20, ValueInput.Container.LISTPACK));
    }

    /** Adds to a set or an absent value, and answers whether the member is new. */
    public static boolean add(Value set, Bytes member) {
        return INSTANCE.put(set, member, NO_VALUE);
    }

    @Override
    public String name() {
        return "set";
    }

    @Override
    public int code() {
        return 2;
    }

    @Override
    protected boolean hasValues() {
        return false;
    }

    @Override
    protected Effect.Kind putEffect() {
        return MEMBER;
    }

    @Override
    protected boolean mayPack(Packing packing, boolean areIntegers, long members, int nameBytes, int valueBytes) {
        return areIntegers
                ? members <= packing.integers()
                : members <= packing.setEntries() && nameBytes <= packing.setBytes();
    }
}
