package io.streu.type.set;

import io.streu.memory.Bytes;
import io.streu.store.Effect;
import io.streu.store.Entry;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Packing;
import io.streu.type.sequence.Decoders;
import java.util.Set;

/** The set: distinct members, with no values. */
public final class SetType extends CollectionType {
    public static final SetType INSTANCE = new SetType();

    private static final Effect.Kind MEMBER =
            new Effect.Kind(4, "MEMBER", 0, 2, (set, effect) -> add(set, effect.string(0)));

    private static final int PLAIN = 2;
    private static final int INTSET = 11;
    private static final int LISTPACK = 20;

    private SetType() {}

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
        return PLAIN;
    }

    @Override
    public Set<Integer> otherCodes() {
        return Set.of(INTSET, LISTPACK);
    }

    @Override
    protected Sink beginEncoding(ValueOutput output, long size, long deadline) {
        output.length(size);
        return (member, none, expiresAt) -> output.string(member);
    }

    @Override
    protected Decoder decoder(int code, Sink sink) {
        return code == PLAIN
                ? Decoders.counted(input -> sink.accept(input.string(), NO_VALUE, Entry.NEVER))
                : Decoders.packed(
                        code == INTSET ? ValueInput.Container.INTSET : ValueInput.Container.LISTPACK,
                        (member, input) -> sink.accept(member, NO_VALUE, Entry.NEVER));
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
