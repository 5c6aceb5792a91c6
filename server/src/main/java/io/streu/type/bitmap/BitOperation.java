package io.streu.type.bitmap;

import io.streu.memory.Bytes;

/** The operations of BITOP. A source that is shorter than the result counts as padded with zeros. */
enum BitOperation {
    AND,
    OR,
    XOR,
    NOT;

    /** Combines a source into a result that is at least as long. */
    void apply(Bytes result, Bytes source) {
        int length = source.length();
        int at = 0;
        for (; at <= length - Long.BYTES; at += Long.BYTES) {
            result.setWordAt(at, combine(result.wordAt(at), source.wordAt(at)));
        }
        for (; at < length; at++) {
            result.setAt(at, (int) combine(result.at(at), source.at(at)));
        }
        if (this == AND) {
            result.clear(length, result.length());
        }
    }

    private long combine(long result, long source) {
        return switch (this) {
            case AND -> result & source;
            case OR -> result | source;
            case XOR -> result ^ source;
            case NOT -> ~source;
        };
    }
}
