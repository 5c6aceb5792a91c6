package io.streu.persistence.rdb;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.store.Editor;
import io.streu.store.Entry;
import io.streu.store.Members;
import io.streu.store.Type;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Reads strings, hashes and sets in each of their encodings. */
public final class Values implements AutoCloseable {
    private static final Bytes NO_VALUE = new Bytes();

    private final RdbInput input;
    private final PackedReader packed = new PackedReader();
    private final Buffer nameCopy = new Buffer(0);
    private final Bytes name = new Bytes();

    public Values(RdbInput input) {
        this.input = input;
    }

    /** What a value of an RDB type becomes, or null if we lack that. */
    static @Nullable Type typeOf(int type) {
        return switch (type) {
            case Rdb.STRING -> Type.STRING;
            case Rdb.HASH, Rdb.HASH_ZIPMAP, Rdb.HASH_ZIPLIST, Rdb.HASH_LISTPACK -> Type.HASH;
            case Rdb.SET, Rdb.SET_INTSET, Rdb.SET_LISTPACK -> Type.SET;
            default -> null;
        };
    }

    /** Gives a key that is absent the next value. An empty collection leaves it absent. */
    public void readInto(Entry entry, int type, long expiresAt) throws IOException {
        if (type == Rdb.STRING) {
            entry.set(input.string(), expiresAt);
            return;
        }
        Editor editor = entry.edit();
        read(type, typeOf(type) == Type.HASH ? editor::put : (member, none) -> editor.add(member));
        if (entry.exists() && expiresAt != Entry.NEVER) {
            entry.expireAt(expiresAt);
        }
    }

    /** Visits the members of the next value. A string counts as one, with no value. */
    public void read(int type, Members.Visitor visitor) throws IOException {
        if (typeOf(type) == null) {
            throw input.corrupt("no type has the number " + type);
        }
        if (type == Rdb.STRING || type == Rdb.SET || type == Rdb.HASH) {
            for (long left = type == Rdb.STRING ? 1 : input.count(); left > 0; left--) {
                if (type == Rdb.HASH) {
                    visitor.visit(keep(input.name()), input.string());
                } else {
                    visitor.visit(input.string(), NO_VALUE);
                }
            }
        } else if (!readPacked(type, input.string(), visitor)) {
            throw input.corrupt("the lengths in a packed collection do not add up");
        }
    }

    @Override
    public void close() {
        packed.close();
        nameCopy.close();
    }

    private boolean readPacked(int type, Bytes bytes, Members.Visitor visitor) {
        try {
            boolean whole = packed.open(type, bytes);
            while (whole && packed.hasNext()) {
                visitor.visit(keep(packed.next()), typeOf(type) == Type.HASH ? packed.next() : NO_VALUE);
            }
            return whole;
        } catch (IndexOutOfBoundsException e) {
            return false;
        }
    }

    private Bytes keep(Bytes bytes) {
        nameCopy.hold(bytes, name);
        return name;
    }
}
