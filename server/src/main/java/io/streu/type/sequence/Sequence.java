package io.streu.type.sequence;

/** Entries of any length, to be read by their indexes. An entry's address is valid until the sequence changes. */
public interface Sequence {
    /** Is given an entry, and answers a question about it. */
    interface Visitor {
        boolean visit(long address, int length);
    }

    long size();

    /** Visits the entries with indexes from {@code from} up to {@code to}, until the visitor answers false. Answers whether it never did. */
    boolean forEach(long from, long to, boolean reverse, Visitor visitor);

    /** The address of an entry. */
    long addressOf(long index);
}
