package io.streu.session;

/**
 * What a keyspace notification reports. These are the events of any key; a type declares its own beside its commands.
 */
public final class Event {
    public static final Event DEL = new Event('g', "del");
    public static final Event EXPIRE = new Event('g', "expire");
    public static final Event PERSIST = new Event('g', "persist");
    public static final Event RENAME_FROM = new Event('g', "rename_from");
    public static final Event RENAME_TO = new Event('g', "rename_to");
    public static final Event MOVE_FROM = new Event('g', "move_from");
    public static final Event MOVE_TO = new Event('g', "move_to");
    public static final Event COPY_TO = new Event('g', "copy_to");
    public static final Event RESTORE = new Event('g', "restore");
    public static final Event EXPIRED = new Event('x', "expired");
    public static final Event HEXPIRED = new Event('h', "hexpired");
    public static final Event EVICTED = new Event('e', "evicted");
    public static final Event KEYMISS = new Event('m', "keymiss");
    public static final Event NEW = new Event('n', "new");

    final int bit;
    final String label;

    /** The letter names the event's class in {@code notify-keyspace-events}. */
    public Event(char letter, String label) {
        this.bit = EventClasses.bit(letter);
        this.label = label;
    }
}
