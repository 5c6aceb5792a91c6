package io.streu.table;

import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.OutOfRoomException;
import io.streu.table.strategy.LinkedTable;
import io.streu.table.strategy.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A hash table that grows, shrinks and changes its strategy one segment at a time: extendible hashing (Fagin,
 * Nievergelt, Pippenger and Strong, 1979).
 *
 * <p>The top bits of a key's hash index an array of segments, in which a segment of lesser depth fills several
 * neighbouring places. A small segment grows by doubling. At {@link #SEGMENT_SLOTS} it splits by the next bit instead,
 * and two halves that have become sparse merge again. So no request rehashes more than about one segment, memory never
 * doubles, and a key is always in exactly one place: there is no second table to search while a resize goes on.
 *
 * <p>Every rebuilt segment gets the current {@link Layout}, and until then keeps the one that it was built with. So
 * changing the layout needs nothing more than a cursor that {@link #rehashStep} moves over the segments.
 *
 * <p>Not thread-safe, except for {@link #tableOf}.
 */
public final class Directory {
    public static final int SEGMENT_SLOTS = 2048;

    /** After a table has refused one key so many times, each redraw of its hash functions also asks for more room. */
    private static final int PLAIN_REDRAWS = 4;

    private static final int RANDOM_SLOT_TRIES = 64;
    private static final int MAX_REFUSALS = 2 * Layout.MAX_DEPTH;

    private final Account account;
    private Rebuilder rebuilder;
    private final int[] segmentsAtDepth = new int[Layout.MAX_DEPTH + 1];
    private Segment[] segments;

    /** The table of each segment, kept here so that a look-up follows one pointer fewer. */
    private volatile Table[] tables;

    private Layout layout;

    /** The segments before this position are as the layout wants them. */
    private long rehashedTo;

    private long size;
    private long tableBytes;
    private long buckets;
    private long rebuilds;

    private long freedPosition;

    /**
     * The segments that were replaced since {@link #checkpoint}, which keep their memory. Null when there is no
     * checkpoint.
     */
    private @Nullable List<Swap> swaps;

    private record Swap(List<Segment> gone, List<Segment> built) {}

    public Directory(Account account, Rebuilder rebuilder, Layout layout) {
        this.account = account;
        this.rebuilder = rebuilder;
        this.layout = layout;
        rebuilder.clear();
        Segment only = rebuilder.build(account, layout, 0, 0, 0, 0);
        segments = new Segment[] {only};
        tables = new Table[] {only.table()};
        segmentsAtDepth[0] = 1;
        tableBytes = only.table().bytes();
        buckets = only.table().buckets();
        rehashedTo = layout.minDepth() == 0 ? Segment.END : 0;
    }

    public long size() {
        return size;
    }

    public long tableBytes() {
        return tableBytes;
    }

    public long buckets() {
        return buckets;
    }

    public Layout layout() {
        return layout;
    }

    /** How many segments have been replaced so far. */
    public long rebuilds() {
        return rebuilds;
    }

    /** The key's reference, or 0. */
    public long get(Key key) {
        return tableOf(key).referenceOf(key);
    }

    /**
     * Adds a key that is absent.
     *
     * @throws OutOfRoomException with nothing changed, if the table has to grow and cannot
     */
    public void add(Key key, long reference) {
        long rank = layout.nextRank();
        Segment segment = segmentOf(key);
        if (segment.isFull() || (rank != 0 && !segment.config().isOrdered())) {
            growAndAdd(key, reference, rank, false);
        } else if (!segment.table().add(key, reference, rank)) {
            growAndAdd(key, reference, rank, true);
        }
        size++;
    }

    /** As {@link #add}, but if that fails it frees the record, which must be of this directory's account. */
    public void addOrFree(Key key, long record) {
        try {
            add(key, record);
        } catch (OutOfRoomException e) {
            account.free(record);
            throw e;
        }
    }

    /** Gives a key that is present another reference. */
    public void replace(Key key, long reference) {
        Table table = segmentOf(key).table();
        table.set(table.find(key), reference);
    }

    /** The place in the order of insertion of a key that is present, or 0 if that is not known. */
    public long rankOf(Key key) {
        Table table = segmentOf(key).table();
        return table.rank(table.find(key));
    }

    /** Moves a key that is present to a place that it had earlier, if its table keeps an order. */
    public void setRank(Key key, long rank) {
        if (segmentOf(key).table() instanceof LinkedTable linked) {
            linked.setRank(linked.find(key), rank);
            layout.reserveRank(rank);
        }
    }

    /** Removes a key that is present. Its record must still be readable. */
    public void remove(Key key) {
        Segment segment = segmentOf(key);
        Table table = segment.table();
        table.remove(table.find(key));
        size--;
        if (table.size() <= segment.limit() / 4) {
            shrink(segment);
        }
    }

    public Segment segmentOf(Key key) {
        return segmentAt(Segment.positionOf(key.hash()));
    }

    public Segment segmentAt(long position) {
        return segments[indexOf(position, segments)];
    }

    /** All segments, in order. The directory must not change meanwhile. */
    public Stream<Segment> segments() {
        return Stream.iterate(
                segmentAt(0), Objects::nonNull, last -> last.end() == Segment.END ? null : segmentAt(last.end()));
    }

    /** The key's table. A thread without the lock may get one that held the key a moment ago. */
    public Table tableOf(Key key) {
        Table[] all = tables;
        return all[indexOf(Segment.positionOf(key.hash()), all)];
    }

    /**
     * Picks a reference at random. The directory must not be empty. Keys in sparse segments are somewhat likelier than
     * others.
     */
    public long pick(RandomGenerator random) {
        Segment segment = segmentAt(random.nextLong(Segment.END));
        while (segment.table().size() == 0) {
            segment = segmentAt(segment.end() % Segment.END);
        }
        Table table = segment.table();
        int slot = random.nextInt(table.slots());
        for (int tries = 0; table.get(slot) == 0; tries++) {
            slot = tries < RANDOM_SLOT_TRIES ? random.nextInt(table.slots()) : (slot + 1) % table.slots();
        }
        return table.get(slot);
    }

    /**
     * Changes the rebuilder when the directory passes to another lock. The tables must be of a strategy that needs no
     * workspace.
     */
    public void rebuildWith(Rebuilder other) {
        rebuilder = other;
    }

    /** Begins to change to a layout that routes keys as the present one does. */
    public void changeTo(Layout next) {
        layout = next;
        rehashedTo = 0;
    }

    /** The part of the directory, from 0 to 1, that is as the layout wants it. */
    public double progress() {
        return (double) rehashedTo / Segment.END;
    }

    /**
     * Brings one segment nearer to the layout, or answers false if all are there.
     *
     * @throws OutOfRoomException with nothing changed
     */
    public boolean rehashStep() {
        if (rehashedTo == Segment.END) {
            return false;
        }
        Segment segment = segmentAt(rehashedTo);
        int keys = segment.table().size();
        if (segment.depth() < layout.minDepth() || mustSplit(segment, keys)) {
            split(segment);
        } else if (canMerge(segment, layout.segmentKeys() * 3 / 4)) {
            merge(segment);
        } else {
            if (!layout.buildsLike(segment.layout) || segment.buckets != layout.bucketsFor(keys, segment.depth())) {
                rebuild(segment, 0, 0);
            }
            rehashedTo = segment.end();
        }
        return true;
    }

    /**
     * Frees one segment with its records, and answers whether more are left. Nothing else may be called once this has begun.
     *
     * @param beforeFree is given each record first
     */
    public boolean freeSome(LongConsumer beforeFree) {
        Segment segment = segmentAt(freedPosition);
        segment.free(account, beforeFree);
        freedPosition = segment.end();
        return freedPosition != Segment.END;
    }

    /** Keeps the segments that are replaced from now on, until {@link #commit} or {@link #restoreSegments}. */
    void checkpoint() {
        swaps = swaps == null ? List.of() : swaps;
    }

    void commit() {
        if (swaps != null && !swaps.isEmpty()) {
            swaps.forEach(swap -> free(swap.gone()));
        }
        swaps = null;
    }

    /** Brings back the segments of the checkpoint, each with the keys that it had when it was replaced. */
    void restoreSegments() {
        List<Swap> undone = swaps == null ? List.of() : swaps.reversed();
        swaps = null;
        undone.forEach(swap -> swap(/* gone= */ swap.built(), /* built= */ swap.gone()));
    }

    /**
     * Undoes the storing of a record, after {@link #restoreSegments}, and frees the record. The second argument is the
     * record that it replaced, or 0.
     */
    void withdraw(long record, long replaced) {
        Key key = rebuilder.workspace().keyOf(record);
        layout.route(key);
        Table table = segmentOf(key).table();
        int slot = table.find(key);
        if (slot != Table.ABSENT && replaced != 0) {
            table.set(slot, replaced);
        } else if (slot != Table.ABSENT) {
            table.remove(slot);
        }
        size -= replaced == 0 ? 1 : 0;
        account.free(record);
    }

    /** One key may take several rebuilds, and if the last of them fails, the earlier ones are undone. */
    private void growAndAdd(Key key, long reference, long rank, boolean wasRefused) {
        boolean isAlone = swaps == null;
        checkpoint();
        try {
            Segment segment = segmentOf(key);
            int refusals = 0;
            if (wasRefused) {
                makeRoom(segment, ++refusals);
            } else if (rank != 0 && !segment.config().isOrdered()) {
                rebuild(segment, 1, 0); // The key's rank must be kept from now on.
            }
            for (segment = segmentOf(key);
                    segment.isFull() || !segment.table().add(key, reference, rank);
                    segment = segmentOf(key)) {
                makeRoom(segment, ++refusals);
            }
        } catch (OutOfRoomException e) {
            if (isAlone) {
                restoreSegments();
            }
            throw e;
        }
        if (isAlone) {
            commit();
        }
    }

    private void makeRoom(Segment segment, int refusals) {
        if (refusals > MAX_REFUSALS) {
            throw new OutOfRoomException("no hash function that was drawn can place this key");
        }
        int keys = segment.table().size();
        boolean unlucky = !segment.isFull() && segment.config().strategy().redraws();
        // Tombstones alone are cleared at the same size only if that frees a quarter of the table.
        int wanted = unlucky && refusals <= PLAIN_REDRAWS ? keys + 1 : keys + keys / 3 + 1;
        if (mustSplit(segment, wanted)) {
            split(segment);
        } else {
            rebuild(segment, unlucky && refusals > PLAIN_REDRAWS ? keys + 1 : 1, unlucky ? refusals : 0);
        }
    }

    private void shrink(Segment sparse) {
        try {
            Segment segment = sparse;
            while (canMerge(segment, layout.segmentKeys() / 2)) {
                segment = merge(segment);
            }
            if (layout.bucketsFor(segment.table().size(), segment.depth()) < segment.buckets) {
                rebuild(segment, 0, 0);
            }
        } catch (OutOfRoomException e) {
            // A removal must succeed on a full heap. The next one tries again.
        }
    }

    private boolean mustSplit(Segment segment, int keys) {
        return keys > layout.segmentKeys() && segment.depth() < Layout.MAX_DEPTH;
    }

    private boolean canMerge(Segment segment, int maxKeys) {
        return segment.depth() > layout.minDepth()
                && buddyOf(segment).depth() == segment.depth()
                && segment.table().size() + buddyOf(segment).table().size() <= maxKeys;
    }

    private Segment buddyOf(Segment segment) {
        return segmentAt(segment.start() ^ Segment.span(segment.depth()));
    }

    private Segment rebuild(Segment segment, int spareKeys, int draw) {
        rebuilder.clear();
        rebuilder.gather(segment);
        Segment rebuilt = rebuilder.build(account, layout, segment.start(), segment.depth(), spareKeys, draw);
        swap(List.of(segment), List.of(rebuilt));
        return rebuilt;
    }

    private void split(Segment segment) {
        int depth = segment.depth() + 1;
        rebuilder.clear();
        rebuilder.gather(segment);
        Segment low = rebuilder.build(account, layout, segment.start(), depth, 0, 0);
        try {
            swap(List.of(segment), List.of(rebuilder.build(account, layout, low.end(), depth, 0, 0), low));
        } catch (OutOfRoomException e) {
            low.table().free(account);
            throw e;
        }
    }

    private Segment merge(Segment one) {
        Segment other = buddyOf(one);
        rebuilder.clear();
        rebuilder.gather(one);
        rebuilder.gather(other);
        Segment merged = rebuilder.build(account, layout, Math.min(one.start(), other.start()), one.depth() - 1, 0, 0);
        swap(List.of(one, other), List.of(merged));
        return merged;
    }

    private void swap(List<Segment> gone, List<Segment> built) {
        built.forEach(this::install);
        gone.forEach(this::retire);
        if (swaps == null) {
            free(gone);
        } else {
            swaps = swaps.isEmpty() ? new ArrayList<>() : swaps;
            swaps.add(new Swap(gone, built));
        }
    }

    private void free(List<Segment> gone) {
        gone.forEach(segment -> segment.table().free(account));
    }

    private void install(Segment segment) {
        if (1 << segment.depth() > segments.length) {
            reindex(segment.depth());
        }
        int from = indexOf(segment.start(), segments);
        int to = indexOf(segment.end(), segments);
        Arrays.fill(segments, from, to, segment);
        Arrays.fill(tables, from, to, segment.table());
        segmentsAtDepth[segment.depth()]++;
        tableBytes += segment.table().bytes();
        buckets += segment.table().buckets();
    }

    private void retire(Segment segment) {
        tableBytes -= segment.table().bytes();
        buckets -= segment.table().buckets();
        rebuilds++;
        if (--segmentsAtDepth[segment.depth()] == 0 && 1 << segment.depth() == segments.length) {
            reindex(segment.depth() - 1);
        }
    }

    /** Doubles or halves the array. It holds one reference for each thousand keys or so, so this is brief. */
    private void reindex(int depth) {
        Segment[] old = segments;
        Segment[] resized = new Segment[1 << depth];
        Arrays.setAll(resized, index -> old[indexOf(index * Segment.span(depth), old)]);
        Table[] theirs = new Table[resized.length];
        Arrays.setAll(theirs, index -> resized[index].table());
        segments = resized;
        tables = theirs;
    }

    private static int indexOf(long position, Object[] all) {
        return (int) ((position * all.length) >>> Segment.POSITION_BITS);
    }
}
