package io.streu.store;

/** Memory that no key reaches any more, and that takes too long to free at once. */
interface Garbage {
    /** Frees a slice of it, and answers whether more is left. */
    boolean freeSome();
}
