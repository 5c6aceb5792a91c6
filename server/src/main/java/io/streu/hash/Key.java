package io.streu.hash;

import io.streu.memory.Bytes;

/**
 * A view of a key, with its fast hash.
 *
 * <pre>
 * 63          44 43    38 37    32 31             0
 * |   segment   | unused |  shard |      slot      |
 * </pre>
 */
public final class Key extends Bytes {
    private long hash;
    private int route;

    /** Views the same key as another. */
    public void pointAt(Key other) {
        pointAt(other.address(), other.length());
        hash = other.hash;
        route = other.route;
    }

    /** The route that the store's router gave the key, if the router does not go by the hash. */
    public int route() {
        return route;
    }

    public void setRoute(int route) {
        this.route = route;
    }

    public long hash() {
        return hash;
    }

    public void setHash(long hash) {
        this.hash = hash;
    }
}
