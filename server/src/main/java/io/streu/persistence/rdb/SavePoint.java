package io.streu.persistence.rdb;

/** A save is due when so many seconds have passed since the last, with at least so many changes. */
public record SavePoint(long seconds, long changes) {}
