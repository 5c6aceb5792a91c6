package io.streu.session;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.streu.memory.OutOfRoomException;
import io.streu.store.Change;
import io.streu.store.ChangeListener;
import io.streu.store.Entry;
import io.streu.store.Store;

/**
 * Publishes keyspace events. Commands announce their own, and the store's listener adds those that no command names.
 */
public final class Notifications implements ChangeListener {
    private static final int FROM_STORE =
            Event.EXPIRED.bit | Event.EVICTED.bit | Event.NEW.bit | Event.HEXPIRED.bit | Event.DEL.bit;

    private final Store store;
    private final PubSub pubSub;

    /** These two fields are changed under every lock, so any one lock is enough to read them. */
    private EventClasses classes = new EventClasses(0);

    private int wanted;

    public Notifications(Store store, PubSub pubSub) {
        this.store = store;
        this.pubSub = pubSub;
    }

    public void configure(EventClasses chosen) {
        classes = chosen;
        wanted = chosen.has('K') || chosen.has('E') ? chosen.bits() : 0;
        if ((wanted & FROM_STORE) == 0) {
            store.removeListener(this);
        } else {
            store.addListener(this);
        }
    }

    public void notifyEvent(Event event, Entry entry) {
        if ((wanted & event.bit) != 0 && !pubSub.isUnused()) {
            try {
                publish(event, entry);
            } catch (OutOfRoomException e) {
                // The change has been made, so its command must not fail. No notification is promised to arrive.
            }
        }
    }

    @Override
    public void after(Entry entry, Change change) {
        if (entry.isNew() && !entry.isPassive()) {
            notifyEvent(Event.NEW, entry);
        }
        if (change == Change.EXPIRED || change == Change.EVICTED) {
            notifyEvent(change == Change.EXPIRED ? Event.EXPIRED : Event.EVICTED, entry);
        }
    }

    @Override
    public void afterFieldsExpired(Entry entry) {
        notifyEvent(Event.HEXPIRED, entry);
        if (!entry.exists()) {
            notifyEvent(Event.DEL, entry);
        }
    }

    private void publish(Event event, Entry entry) {
        String where = "@" + entry.keyspace().number() + "__:";
        if (classes.has('K')) {
            pubSub.publish("__keyspace" + where + entry.key(), () -> event.label.getBytes(US_ASCII));
        }
        if (classes.has('E')) {
            pubSub.publish("__keyevent" + where + event.label, entry.key()::toArray);
        }
    }
}
