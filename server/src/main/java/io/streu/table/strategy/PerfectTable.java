package io.streu.table.strategy;

import io.streu.hash.HashFunction;
import io.streu.hash.Key;
import io.streu.memory.Memory;
import java.util.function.IntFunction;

/**
 * Dynamic perfect hashing, on the two levels of Fredman, Komlos and Szemeredi (1984). The first function picks a
 * bucket. A bucket of b keys has a row of b^2 slots, and a function of its own under which they do not collide; at that
 * size, every other draw is such a function. So a search makes two probes at most.
 *
 * <pre>
 * bucket, after the slots: | first slot of its row 4 | b 2 | number of its function 2 |
 * </pre>
 *
 * <p>A write rebuilds its bucket. The rows average under 2n slots; when they would exceed 4n or the space for them, the
 * insert is refused, and the owner builds a table with another first function.
 */
public final class PerfectTable extends WordTable {
    private static final int MAX_BUCKET_KEYS = 15;
    private static final int MAX_DRAWS = 64;
    private static final int SLOTS_PER_KEY = 3;

    private final IntFunction<HashFunction> functions;
    private final HashFunction first;
    private final int firstNumber;
    private final int buckets;

    /** For each b, a list of unused rows. The note of a row's first slot links to the next, plus one. */
    private final int[] freedRows = new int[MAX_BUCKET_KEYS + 1];

    private int freshSlot;
    private int rowSlots;

    PerfectTable(TableSpec spec) {
        super(spec, SLOTS_PER_KEY * spec.keys() + 16, spec.buckets() * Long.BYTES);
        functions = spec.functions();
        firstNumber = spec.draw();
        first = functions.apply(firstNumber);
        buckets = spec.buckets();
    }

    @Override
    public int find(Key key, ProbeListener listener) {
        int bucket = first.bucket(key, buckets);
        listener.visit(ProbeListener.Place.BUCKET, bucket);
        long row = row(bucket);
        if (keysOf(row) == 0) {
            return ABSENT;
        }
        int slot = slotIn(row, key);
        listener.visit(ProbeListener.Place.SLOT, slot);
        return holds(word(slot), key) ? slot : ABSENT;
    }

    @Override
    public boolean insert(Key key, long reference) {
        int bucket = first.bucket(key, buckets);
        long[] words = workspace.words(MAX_BUCKET_KEYS + 1);
        int keys = collect(row(bucket), words);
        words[keys++] = wordFor(key, 0, reference);
        boolean fits = keys <= MAX_BUCKET_KEYS && rowSlots - lengthOf(row(bucket)) + keys * keys <= 4 * (size + 1);
        if (!fits || !rebuild(bucket, words, keys)) {
            return false;
        }
        size++;
        return true;
    }

    @Override
    public void remove(int slot) {
        int bucket = first.bucket(workspace.keyOf(get(slot)), buckets);
        setWord(slot, 0);
        size--;
        long[] words = workspace.words(MAX_BUCKET_KEYS + 1);
        rebuild(bucket, words, collect(row(bucket), words)); // if there is no smaller row, the old one still serves
    }

    @Override
    public int buckets() {
        return buckets;
    }

    /** The slots in the buckets' rows. */
    public int secondLevelSlots() {
        return rowSlots;
    }

    /** The first slot of a bucket's row. */
    public int rowStart(int bucket) {
        return startOf(row(bucket));
    }

    @Override
    long firstOffset(Key key) {
        return offsetOf(positionOf(first.bucket(key, buckets)));
    }

    @Override
    long likelyReference(Key key) {
        long row = peek(positionOf(first.bucket(key, buckets)));
        return keysOf(row) == 0 ? 0 : reference(peekWord(slotIn(row, key)));
    }

    /** Moves a bucket to a new row that holds these words. If it cannot, it changes nothing. */
    private boolean rebuild(int bucket, long[] words, int keys) {
        int start = keys == 0 ? 0 : takeRow(keys);
        if (start == ABSENT) {
            return false;
        }
        long row = (long) keys << Integer.SIZE | start;
        for (long draw = 1; draw <= MAX_DRAWS; draw++) {
            long drawn = (firstNumber + draw) << 48 | row;
            if (fill(drawn, words)) {
                releaseRow(row(bucket));
                Memory.putLong(addressOf(positionOf(bucket)), drawn);
                return true;
            }
            clear(row);
        }
        releaseRow(row);
        return false;
    }

    private boolean fill(long row, long[] words) {
        for (int i = 0; i < keysOf(row); i++) {
            int slot = keysOf(row) == 1 ? startOf(row) : slotIn(row, workspace.keyOf(reference(words[i])));
            if (get(slot) != 0) {
                return false;
            }
            setWord(slot, words[i]);
        }
        return true;
    }

    private int collect(long row, long[] words) {
        int keys = 0;
        for (int slot = startOf(row); slot < startOf(row) + lengthOf(row); slot++) {
            if (get(slot) != 0) {
                words[keys++] = word(slot);
            }
        }
        return keys;
    }

    private int takeRow(int keys) {
        int start = freedRows[keys] - 1;
        if (start != ABSENT) {
            freedRows[keys] = note(word(start));
        } else if (freshSlot + keys * keys <= slots) {
            start = freshSlot;
            freshSlot += keys * keys;
        } else {
            return ABSENT;
        }
        rowSlots += keys * keys;
        return start;
    }

    private void releaseRow(long row) {
        if (keysOf(row) > 0) {
            clear(row);
            setNote(startOf(row), freedRows[keysOf(row)]);
            freedRows[keysOf(row)] = startOf(row) + 1;
            rowSlots -= lengthOf(row);
        }
    }

    private void clear(long row) {
        for (int i = 0; i < lengthOf(row); i++) {
            setWord(startOf(row) + i, 0);
        }
    }

    private int slotIn(long row, Key key) {
        int length = lengthOf(row);
        return startOf(row)
                + (length == 1 ? 0 : functions.apply((int) (row >>> 48)).bucket(key, length));
    }

    private long row(int bucket) {
        return Memory.getLong(addressOf(positionOf(bucket)));
    }

    private long positionOf(int bucket) {
        return extra((long) bucket * Long.BYTES);
    }

    private static int startOf(long row) {
        return (int) row;
    }

    private static int keysOf(long row) {
        return (int) (row >>> Integer.SIZE) & MAX_BUCKET_KEYS;
    }

    private static int lengthOf(long row) {
        return keysOf(row) * keysOf(row);
    }
}
