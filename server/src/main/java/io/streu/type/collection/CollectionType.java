package io.streu.type.collection;

import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.Effect;
import io.streu.store.Entry;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import io.streu.store.ValueType;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;

/**
 * What the hash, the set and the sorted set have in common. A collection comes into being with its first member and goes with its last.
 * It is packed until it outgrows the {@link Packing}, and a {@link MemberTable} from then on.
 */
public abstract class CollectionType implements ValueType {
    /** The value of a set's member. */
    public static final Bytes NO_VALUE = new Bytes();

    protected static final Effect.Kind REMOVAL =
            new Effect.Kind(5, "REMOVAL", 0, 1, (value, effect) -> remove(value, effect.string(0)));

    /** Is given the members on their way to or from RDB. */
    public interface Sink {
        void accept(Bytes name, Bytes value, long expiresAt);
    }

    /** Whether members have values, as the fields of a hash do. */
    protected abstract boolean hasValues();

    /** The effect of {@link #put}, whose operands are the name and the value. */
    protected abstract Effect.Kind putEffect();

    /** Whether so many members may be packed, when the newest has these lengths. */
    protected abstract boolean mayPack(
            Packing packing, boolean areIntegers, long members, int nameBytes, int valueBytes);

    /** Writes what precedes the members in RDB, and returns their writer. The deadline is the earliest expiry of a member. */
    protected abstract Sink beginEncoding(ValueOutput output, long size, long deadline);

    /** Begins to read a value with one of this type's RDB numbers. */
    protected abstract Decoder decoder(int code, Sink sink);

    /** Whether its members can be read as {@link SortedMembers}. */
    protected boolean isSorted() {
        return false;
    }

    /** In a sorted type, the number by which a member with this value is ordered. */
    protected long sortKey(Bytes value) {
        return 0;
    }

    /**
     * Adds or replaces a member of a collection of this type, or of an absent one. Answers whether the member is new.
     */
    public final boolean put(Value collection, Bytes name, Bytes value) {
        if (!hasValues() && Members.of(collection).contains(name)) {
            return false;
        }
        collection.beginChange();
        boolean isNew = collection.structure() instanceof MemberTable table
                ? table.put(name, value, Entry.NEVER)
                : putPacked(collection, name, value);
        collection.emit(collection.effect(putEffect()).with(name).with(value));
        collection.endChange();
        return isNew;
    }

    /** Puts all of the members that are admitted, or none if memory runs out. Returns how many are new. */
    public final long putAll(Value collection, Puts puts) {
        Members members = Members.of(collection);
        if (puts.count() == 1) {
            return puts.admits(0, members) && put(collection, puts.name(0), puts.value(0)) ? 1 : 0;
        }
        long before = members.size();
        collection.beginChange();
        BitSet changed = members instanceof MemberTable table ? table.putAll(puts) : putAllPacked(collection, puts);
        for (int i = changed.nextSetBit(0); i >= 0; i = changed.nextSetBit(i + 1)) {
            collection.emit(collection.effect(putEffect()).with(puts.name(i)).with(puts.value(i)));
        }
        collection.endChange();
        return Members.of(collection).size() - before;
    }

    /** Removes the member with a rank in a sorted set, or among a hash's fields that expire. The visitor sees it first. */
    public static void removeAt(Value collection, long rank, Members.Visitor visitor) {
        Bytes gone = new Bytes();
        SortedMembers.of(collection).forRanks(rank, rank + 1, false, (name, value) -> {
            gone.pointAt(name.address(), name.length());
            visitor.visit(name, value);
        });
        remove(collection, gone);
    }

    /** Removes the members of a sorted set with ranks from {@code from} up to {@code to}, as one change with the given effect. */
    protected static void removeRanks(Value collection, long from, long to, Effect.Kind kind) {
        if (to - from == Members.of(collection).size()) {
            collection.delete();
        } else if (from < to) {
            collection.beginChange();
            Bytes gone = new Bytes();
            SortedMembers members = SortedMembers.of(collection);
            for (long rank = to - 1; rank >= from; rank--) {
                members.forRanks(rank, rank + 1, false, (name, value) -> gone.pointAt(name.address(), name.length()));
                removeFrom(members, gone);
            }
            collection.emit(collection.effect(kind).with(from).with(to));
            collection.endChange();
        }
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
        removeFrom(members, gone);
        collection.endChange();
        return true;
    }

    @Override
    public String encoding(Value value) {
        return value.structure() != null
                ? "hashtable"
                : new PackedMembers(value).isSortedIntegers() ? "intset" : "listpack";
    }

    @Override
    public final void encode(Value value, ValueOutput output) {
        Members members = Members.of(value);
        Sink writer = beginEncoding(output, members.size(), Entry.NEVER);
        members.forEach((name, content) -> writer.accept(name, content, Entry.NEVER));
    }

    @Override
    public final Decoder decoder(int code, Draft target) {
        return decoder(code, (name, value, expiresAt) -> {
            if (expiresAt == Entry.NEVER) {
                put(target, name, value);
            } else {
                changeTable(target, table -> {
                    table.put(name, value, expiresAt);
                    return true;
                });
                target.endChange();
            }
        });
    }

    @Override
    public final void skip(int code, ValueInput input) throws IOException {
        decoder(code, (name, value, expiresAt) -> {}).readAll(input);
    }

    @Override
    public List<Effect.Kind> effects() {
        return List.of(putEffect(), REMOVAL);
    }

    /** As the change in {@link #putAll}, for members that may have an expiry. Returns the indexes of those that were put. */
    protected final BitSet putInTable(Value collection, Puts puts) {
        BitSet stored = new BitSet();
        changeTable(collection, table -> {
            stored.or(table.putAll(puts));
            return !stored.isEmpty();
        });
        return stored;
    }

    /** Makes a change that answers whether it did anything. A packed collection becomes a table only if it did. */
    private void changeTable(Value collection, Predicate<MemberTable> change) {
        if (collection.structure() instanceof MemberTable table) {
            boolean unused = change.test(table);
            return;
        }
        try (Draft draft = collection.newDraft()) {
            MemberTable table = new MemberTable(this, draft.arena(), draft.arena().allocator);
            draft.hold(table);
            Members.of(collection).forEach((name, value) -> table.put(name, value, Entry.NEVER));
            if (change.test(table)) {
                collection.adopt(draft);
            }
        }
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
        boolean isNew = !packed.contains(name);
        changeTable(collection, table -> {
            table.put(name, value, Entry.NEVER);
            return true;
        });
        return isNew;
    }

    /** Works on a copy, which is small, and returns the indexes of the members that changed something. */
    private BitSet putAllPacked(Value collection, Puts puts) {
        BitSet changed = new BitSet();
        try (Draft draft = collection.newDraft()) {
            if (collection.exists()) {
                draft.assign(this, collection.bytes());
            }
            for (int i = 0; i < puts.count(); i++) {
                changed.set(
                        i,
                        puts.admits(i, Members.of(draft)) && (put(draft, puts.name(i), puts.value(i)) || hasValues()));
            }
            if (!changed.isEmpty()) {
                collection.adopt(draft);
            }
        }
        return changed;
    }

    private static void removeFrom(Members members, Bytes name) {
        if (members instanceof MemberTable table) {
            table.remove(name);
        } else {
            ((PackedMembers) members).remove(name);
        }
    }
}
