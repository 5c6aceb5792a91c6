package io.streu.store;

/** How a record holds its value. */
public enum Form {
    STRING(Type.STRING, "embstr"),
    PACKED_HASH(Type.HASH, "listpack"),
    /** A packed set whose members are all integers, in ascending order. */
    PACKED_INTEGERS(Type.SET, "intset"),
    PACKED_SET(Type.SET, "listpack"),
    /** The value of these two is the number of a {@link MemberTable}. */
    HASH_TABLE(Type.HASH, "hashtable"),
    SET_TABLE(Type.SET, "hashtable");

    final Type type;
    final String encoding;

    Form(Type type, String encoding) {
        this.encoding = encoding;
        this.type = type;
    }

    public boolean isTable() {
        return this == HASH_TABLE || this == SET_TABLE;
    }
}
