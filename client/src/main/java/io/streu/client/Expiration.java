package io.streu.client;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** Says what a command does to the expiry of the key or the fields that it touches. Immutable. */
public final class Expiration {
    /** Any expiry is removed. */
    public static final Expiration NEVER = new Expiration(List.of(), List.of("PERSIST"));

    /** The expiry stays as it is. */
    public static final Expiration KEEP = new Expiration(List.of("KEEPTTL"), List.of());

    /** The options of a command that sets a value. */
    final List<Object> whenSetting;

    /** The options of a command that gets a value. */
    final List<Object> whenGetting;

    private Expiration(List<Object> whenSetting, List<Object> whenGetting) {
        this.whenSetting = whenSetting;
        this.whenGetting = whenGetting;
    }

    public static Expiration after(Duration ttl) {
        List<Object> words = List.of("PX", AsyncKeyspace.millis(ttl));
        return new Expiration(words, words);
    }

    public static Expiration at(Instant time) {
        List<Object> words = List.of("PXAT", time.toEpochMilli());
        return new Expiration(words, words);
    }
}
