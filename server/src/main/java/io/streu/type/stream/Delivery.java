package io.streu.type.stream;

/** An entry that a consumer has been given and has not acknowledged: when it was last delivered, and how often. */
record Delivery(StreamId id, long atMillis, long count) {}
