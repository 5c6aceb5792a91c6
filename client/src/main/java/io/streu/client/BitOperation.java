package io.streu.client;

/** Says how bitmaps are combined. */
public enum BitOperation {
    AND,
    OR,
    XOR,
    /** This takes exactly one bitmap. */
    NOT
}
