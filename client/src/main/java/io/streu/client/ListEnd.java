package io.streu.client;

/** An end of a list. */
public enum ListEnd {
    /** The head, where the index is 0. */
    LEFT,
    /** The tail, where the index is -1. */
    RIGHT;

    String choose(String ifLeft, String ifRight) {
        return this == LEFT ? ifLeft : ifRight;
    }
}
