package io.streu.session;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ObjLongConsumer;

/**
 * Which clients have read which keys. Thread-safe.
 *
 * <p>It is cut into sections, each under its own monitor. A key's readers are told under that monitor, so a write
 * that finds its key gone knows that they have been told. A reader is a client's id, so one that has left costs eight
 * bytes until the key goes.
 */
public final class TrackingTable {
    /** What the objects of a key take, beside its characters and its readers. */
    private static final int KEY_BYTES = 112;

    private static final long[] NOBODY = {};

    private static final class Section {
        /** The oldest key comes first, and each key's readers are in ascending order. */
        LinkedHashMap<String, long[]> readers = new LinkedHashMap<>();

        long items;
        long bytes;
    }

    private final Section[] sections;
    private final AtomicLong keys = new AtomicLong();
    private final AtomicLong items = new AtomicLong();
    private final AtomicLong bytes = new AtomicLong();
    private final AtomicInteger evictionHand = new AtomicInteger();
    private volatile long maxKeys;
    private volatile long maxBytes;

    TrackingTable(int sectionCount) {
        sections = new Section[sectionCount];
        Arrays.setAll(sections, index -> new Section());
    }

    public long keys() {
        return keys.get();
    }

    /** The number of pairs of a key and a reader. */
    public long items() {
        return items.get();
    }

    public long bytes() {
        return bytes.get();
    }

    /** Zero is no limit. */
    void limit(long keyLimit, long byteLimit) {
        maxKeys = keyLimit;
        maxBytes = byteLimit;
    }

    void add(int index, String key, long reader) {
        Section section = sections[index];
        synchronized (section) {
            long[] known = section.readers.getOrDefault(key, NOBODY);
            int place = -Arrays.binarySearch(known, reader) - 1;
            if (place >= 0) {
                long[] all = Arrays.copyOf(known, known.length + 1);
                System.arraycopy(known, place, all, place + 1, known.length - place);
                all[place] = reader;
                section.readers.put(key, all);
                boolean isNew = known.length == 0;
                count(section, isNew ? 1 : 0, 1, Long.BYTES + (isNew ? KEY_BYTES + key.length() : 0));
            }
        }
    }

    /** Forgets a key, and gives the action each of its readers. */
    void remove(int index, String key, ObjLongConsumer<String> action) {
        Section section = sections[index];
        synchronized (section) {
            long[] readers = section.readers.remove(key);
            if (readers != null) {
                count(section, -1, -readers.length, -((long) Long.BYTES * readers.length + KEY_BYTES + key.length()));
                tell(key, readers, action);
            }
        }
    }

    /** Does the same for all keys of a section. */
    void removeAll(int index, ObjLongConsumer<String> action) {
        synchronized (sections[index]) {
            detach(sections[index]).forEach((key, readers) -> tell(key, readers, action));
        }
    }

    /** Forgets all keys, in a time that does not depend on their number. */
    void clear() {
        for (Section section : sections) {
            synchronized (section) {
                detach(section);
            }
        }
    }

    /** Removes the oldest key of one section after another, until the table is within its limits or the steps are used up. */
    void trim(int maxSteps, ObjLongConsumer<String> action) {
        for (int step = 0; step < maxSteps && isOverLimit(); step++) {
            int index = Math.floorMod(evictionHand.getAndIncrement(), sections.length);
            synchronized (sections[index]) {
                Map.Entry<String, long[]> oldest = sections[index].readers.firstEntry();
                if (oldest != null) {
                    remove(index, oldest.getKey(), action);
                }
            }
        }
    }

    public boolean isOverLimit() {
        return (maxKeys > 0 && keys() > maxKeys) || (maxBytes > 0 && bytes() > maxBytes);
    }

    private Map<String, long[]> detach(Section section) {
        Map<String, long[]> all = section.readers;
        section.readers = new LinkedHashMap<>();
        count(section, -all.size(), -section.items, -section.bytes);
        return all;
    }

    private void count(Section section, long moreKeys, long moreItems, long moreBytes) {
        section.items += moreItems;
        section.bytes += moreBytes;
        keys.addAndGet(moreKeys);
        items.addAndGet(moreItems);
        bytes.addAndGet(moreBytes);
    }

    private static void tell(String key, long[] readers, ObjLongConsumer<String> action) {
        for (long reader : readers) {
            action.accept(key, reader);
        }
    }
}
