package io.streu.client;

/**
 * A consumer in a stream's group.
 *
 * @param acknowledges whether the entries that it reads stay pending until it acknowledges them
 */
public record GroupConsumer(String group, String name, boolean acknowledges) {
    /** Makes a consumer that acknowledges its entries. */
    public GroupConsumer(String group, String name) {
        this(group, name, true);
    }
}
