package io.streu.type.collection;

import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.Effect;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import io.streu.store.ValueType;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;

/**
 * What the hash and the set have in common. A collection comes into being with its first member and goes with its last.
 * It is packed until it outgrows the {@link Packing}, and a {@link MemberTable} from then on.
 */
public abstract class CollectionType implements ValueType {
    /** The value of a set's member. */
    public static final Bytes NO_VALUE = new Bytes();

    private static final Effect.Kind REMOVAL =
            new Effect.Kind(5, "REMOVAL", 0, 1, (value, effect) -> remove(value, effect.string(0)));

    private final Map<Integer, ValueInput.Container> containers;

    /** Takes the further RDB numbers of the type, each with the container in which Redis packs it. */
    protected CollectionType(Map<Integer, ValueInput.Container> containers) {
        this.containers = containers;
    }

    /** Whether members have values, as the fields of a hash do. */
    protected abstract boolean hasValues();

    /** The effect of {@link #put}, whose operands are the name and the value. */
    protected abstract Effect.Kind putEffect();

    /** Whether so many members may be packed, when the newest has these lengths. */
    protected abstract boolean mayPack(
            Packing packing, boolean areIntegers, long members, int nameBytes, int valueBytes);

    /**
     * Adds or replaces a member of a collection of this type, or of an absent one. Answers whether the member is new.
     */
    public final boolean put(Value collection, Bytes name, Bytes value) {
        if (!hasValues() && Members.of(collection).contains(name)) {
            return false;
        }
        collection.beginChange();
        boolean isNew = collection.structure() instanceof MemberTable table
                ? table.put(name, value)
                : putPacked(collection, name, value);
        collection.emit(collection.effect(putEffect()).with(name).with(value));
        collection.endChange();
        return isNew;
    }

    /** Puts all of these members, or none if memory runs out. Returns how many are new. */
    public final long putAll(Value collection, int count, IntFunction<Bytes> names, IntFunction<Bytes> values) {
        if (count == 1) {
            return put(collection, names.apply(0), values.apply(0)) ? 1 : 0;
        }
        long before = Members.of(collection).size();
        collection.beginChange();
        BitSet changed = collection.structure() instanceof MemberTable table
                ? table.putAll(count, names, values)
                : putAllPacked(collection, count, names, values);
        for (int i = changed.nextSetBit(0); i >= 0; i = changed.nextSetBit(i + 1)) {
            collection.emit(collection.effect(putEffect()).with(names.apply(i)).with(values.apply(i)));
        }
        collection.endChange();
        return Members.of(collection).size() - before;
    }

    /**
     * Removes a member, and answers whether it was there. It never fails, and the name may be a view of the member
     * itself.
     */
    public static boolean remove(Value collection, Bytes name) {
        Bytes gone = new Bytes(); // A look-up may move the view that was passed.
        gone.pointAt(name.address(), name.length());
        Members members = Members.of(collection);
        if (!members.contains(gone)) {
            return false;
        }
        if (members.size() == 1) {
            return collection.delete();
        }
        collection.beginChange();
        collection.emit(collection.effect(REMOVAL).with(gone));
        if (members instanceof MemberTable table) {
            table.remove(gone);
        } else {
            ((PackedMembers) members).remove(gone);
        }
        collection.endChange();
        return true;
    }

    @Override
    public final Set<Integer> otherCodes() {
        return containers.keySet();
    }

    @Override
    public final String encoding(Value value) {
        return value.structure() != null
                ? "hashtable"
                : new PackedMembers(value).isSortedIntegers() ? "intset" : "listpack";
    }

    @Override
    public final void encode(Value value, ValueOutput output) {
        Members members = Members.of(value);
        output.length(members.size());
        members.forEach(writerTo(output));
    }

    @Override
    public final Decoder decoder(int code, Draft target) {
        return new MemberDecoder(hasValues(), containers.get(code), (name, value) -> put(target, name, value));
    }

    @Override
    public final void skip(int code, ValueInput input) throws IOException {
        Decoder decoder = new MemberDecoder(hasValues(), containers.get(code), (name, value) -> {});
        while (decoder.next(input)) {
            // Each step reads one member.
        }
    }

    @Override
    public final List<Effect.Kind> effects() {
        return List.of(putEffect(), REMOVAL);
    }

    final Members.Visitor writerTo(ValueOutput output) {
        return (name, value) -> {
            output.string(name);
            if (hasValues()) {
                output.string(value);
            }
        };
    }

    private boolean putPacked(Value collection, Bytes name, Bytes value) {
        PackedMembers packed = new PackedMembers(collection);
        Packing packing = collection.settingsOr(Packing.STANDARD);
        boolean areIntegers = !hasValues() && packed.isSortedIntegers() && name.isLong();
        boolean fits = (long) collection.length() + name.length() + value.length() <= Packing.MAX_RECORD_BYTES
                && (mayPack(packing, areIntegers, packed.size() + 1, name.length(), value.length())
                        || (mayPack(packing, areIntegers, packed.size(), name.length(), value.length())
                                && packed.contains(name)));
        if (fits) {
            return packed.put(this, areIntegers, name, value);
        }
        try (Draft draft = collection.newDraft()) {
            MemberTable table = new MemberTable(this, draft.arena(), draft.arena().allocator);
            draft.hold(table);
            packed.forEach(table::put);
            boolean isNew = table.put(name, value);
            collection.adopt(draft);
            return isNew;
        }
    }

    /** Works on a copy, which is small, and returns the indexes of the members that changed something. */
    private BitSet putAllPacked(Value collection, int count, IntFunction<Bytes> names, IntFunction<Bytes> values) {
        BitSet changed = new BitSet();
        try (Draft draft = collection.newDraft()) {
            if (collection.exists()) {
                draft.assign(this, collection.bytes());
            }
            for (int i = 0; i < count; i++) {
                changed.set(i, put(draft, names.apply(i), values.apply(i)) || hasValues());
            }
            if (!changed.isEmpty()) {
                collection.adopt(draft);
            }
        }
        return changed;
    }
}
