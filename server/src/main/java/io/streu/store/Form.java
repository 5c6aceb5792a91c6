package io.streu.store;

/** How a record holds its value. */
enum Form {
    /** The bytes of a string. */
    STRING(0),
    /** A byte for the type, and then a layout that only the type knows. */
    PACKED(1),
    /** A byte for the type, the number of a {@link Structure} in its stripe, and that structure's {@link Structure#deadline}. */
    STRUCTURE(1);

    static final int STRUCTURE_BYTES = 1 + Integer.BYTES + Long.BYTES;

    final int prefixBytes;

    Form(int prefixBytes) {
        this.prefixBytes = prefixBytes;
    }
}
