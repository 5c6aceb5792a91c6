package io.streu.session;

import java.util.Locale;

/** What a keyspace notification reports. Each belongs to a class, by its letter in {@code notify-keyspace-events}. */
public enum Event {
    DEL('g'),
    EXPIRE('g'),
    PERSIST('g'),
    RENAME_FROM('g'),
    RENAME_TO('g'),
    MOVE_FROM('g'),
    MOVE_TO('g'),
    COPY_TO('g'),
    RESTORE('g'),
    SET('$'),
    SETRANGE('$'),
    APPEND('$'),
    INCRBY('$'),
    INCRBYFLOAT('$'),
    HSET('h'),
    HDEL('h'),
    HINCRBY('h'),
    HINCRBYFLOAT('h'),
    SADD('s'),
    SREM('s'),
    SPOP('s'),
    SINTERSTORE('s'),
    SUNIONSTORE('s'),
    SDIFFSTORE('s'),
    EXPIRED('x'),
    EVICTED('e'),
    KEYMISS('m'),
    NEW('n');

    final int bit;
    final String label = name().toLowerCase(Locale.ROOT);

    Event(char letter) {
        bit = EventClasses.bit(letter);
    }
}
