package io.streu.store;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Tells background work that something has happened, so that it need not poll. Thread-safe.
 *
 * <p>A listener calls {@link #arm} before it looks for work, and whoever may have made work calls {@link #report}
 * afterwards. So the listener either finds the work or hears of it. Only the first report after arming is passed on,
 * and the others cost one read.
 */
public final class Activity {
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private volatile boolean isArmed;

    /** The listener runs on the thread that reports, which may hold any locks. */
    public void addListener(Runnable listener) {
        listeners.add(listener);
    }

    /** Asks to hear of the next report. */
    public void arm() {
        isArmed = true;
    }

    public boolean isArmed() {
        return isArmed;
    }

    public void report() {
        if (isArmed) {
            isArmed = false;
            listeners.forEach(Runnable::run);
        }
    }
}
