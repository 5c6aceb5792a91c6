package io.streu.table.strategy;

import io.streu.hash.FastHashBits;
import io.streu.hash.HashFunction;
import io.streu.hash.Key;
import io.streu.memory.Memory;
import org.jspecify.annotations.Nullable;

/**
 * Open addressing over groups of eight slots, after Abseil's Swiss tables.
 *
 * <pre>
 * group, 48 bytes: | 8 tags of 1 byte | 8 references of 5 bytes |
 * tag:             00 empty, 01 tombstone, 80 to ff taken, with 7 bits of the key's hash
 * </pre>
 *
 * <p>A search compares all eight tags at once, and reads a record only where a tag matches. It goes on to further
 * groups, in triangular steps, until it meets one with an empty slot. A removal leaves a tombstone only in a full
 * group, since no search has ever passed any other.
 */
final class SwissTable extends Table {
    private static final int GROUP_SLOTS = 8;
    private static final int REFERENCE_BYTES = 5;
    private static final int GROUP_BYTES = GROUP_SLOTS * (1 + REFERENCE_BYTES);
    private static final byte EMPTY = 0;
    private static final byte TOMBSTONE = 1;
    private static final long LOW_BITS = 0x0101_0101_0101_0101L;
    private static final long HIGH_BITS = 0x8080_8080_8080_8080L;

    private final int groups;

    /** Null for the default function, so that a search need not follow the pointer to learn that. */
    private final @Nullable HashFunction function;

    SwissTable(TableSpec spec) {
        super(spec, groupsFor(spec.buckets()) * GROUP_BYTES);
        this.groups = groupsFor(spec.buckets());
        this.function = spec.function() instanceof FastHashBits ? null : spec.function();
    }

    @Override
    public int find(Key key, ProbeListener listener) {
        long code = key.hash();
        int group = home(key);
        for (int step = 1; step <= groups; step++) {
            listener.visit(ProbeListener.Place.GROUP, group);
            long tags = tags(group);
            for (long matches = matches(tags, tag(code)); matches != 0; matches &= matches - 1) {
                int slot = firstSlot(group, matches);
                listener.visit(ProbeListener.Place.CANDIDATE, slot);
                if (records.hasKey(reference(slot), key)) {
                    return slot;
                }
            }
            if (matches(tags, EMPTY) != 0) {
                break;
            }
            group = (group + step) & (groups - 1);
        }
        return ABSENT;
    }

    @Override
    public boolean insert(Key key, long reference) {
        long code = key.hash();
        int group = home(key);
        for (int step = 1; step <= groups; step++) {
            long vacancies = ~tags(group) & HIGH_BITS;
            if (vacancies != 0) {
                int slot = firstSlot(group, vacancies);
                tombstones -= Memory.getByte(tagAddress(slot));
                Memory.putByte(tagAddress(slot), tag(code));
                set(slot, reference);
                size++;
                return true;
            }
            group = (group + step) & (groups - 1);
        }
        return false;
    }

    @Override
    public void remove(int slot) {
        byte tag = matches(tags(slot / GROUP_SLOTS), EMPTY) != 0 ? EMPTY : TOMBSTONE;
        Memory.putByte(tagAddress(slot), tag);
        set(slot, 0);
        tombstones += tag;
        size--;
    }

    @Override
    public long get(int slot) {
        return reference(slot);
    }

    @Override
    public void set(int slot, long reference) {
        long address = addressOf(referencePosition(slot));
        Memory.putInt(address, (int) reference);
        Memory.putByte(address + Integer.BYTES, (byte) (reference >>> Integer.SIZE));
    }

    @Override
    public int slots() {
        return groups * GROUP_SLOTS;
    }

    @Override
    public boolean isTombstone(int slot) {
        return Memory.getByte(tagAddress(slot)) == TOMBSTONE;
    }

    @Override
    long firstOffset(Key key) {
        return offsetOf((long) home(key) * GROUP_BYTES);
    }

    @Override
    long likelyReference(Key key) {
        int group = home(key);
        long tags = peek((long) group * GROUP_BYTES);
        long matches = matches(tags, tag(key.hash()));
        if (matches != 0) {
            return peek(referencePosition(firstSlot(group, matches)) - 3) >>> 24;
        }
        return matches(tags, EMPTY) != 0 ? 0 : offsetOf((long) ((group + 1) & (groups - 1)) * GROUP_BYTES);
    }

    private int home(Key key) {
        return function == null ? HashFunction.scale(key.hash(), groups) : function.bucket(key, groups);
    }

    /** Triangular steps reach every group only if their number is a power of two. */
    private static int groupsFor(int slots) {
        return Integer.highestOneBit(2 * Math.ceilDiv(slots, GROUP_SLOTS) - 1);
    }

    private long tags(int group) {
        return Memory.getLong(addressOf((long) group * GROUP_BYTES));
    }

    /** Reads the word that ends with the reference, which never reaches outside the group. */
    private long reference(int slot) {
        return Memory.getLong(addressOf(referencePosition(slot)) - 3) >>> 24;
    }

    private long tagAddress(int slot) {
        return addressOf((long) (slot >>> 3) * GROUP_BYTES + (slot & 7));
    }

    private static long referencePosition(int slot) {
        return (long) (slot >>> 3) * GROUP_BYTES + GROUP_SLOTS + (slot & 7L) * REFERENCE_BYTES;
    }

    private static byte tag(long code) {
        return (byte) (code | 0x80);
    }

    /** Sets the high bit of exactly those bytes that equal the tag. */
    private static long matches(long tags, byte tag) {
        long differences = tags ^ (LOW_BITS * (tag & 0xff));
        return ~(((differences & ~HIGH_BITS) + ~HIGH_BITS) | differences) & HIGH_BITS;
    }

    private static int firstSlot(int group, long highBits) {
        return group * GROUP_SLOTS + (Long.numberOfTrailingZeros(highBits) >>> 3);
    }
}
