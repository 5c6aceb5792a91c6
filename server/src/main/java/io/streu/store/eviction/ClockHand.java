package io.streu.store.eviction;

import static java.util.Objects.requireNonNull;

import io.streu.memory.Heap;
import io.streu.store.Entry;
import io.streu.store.Records;
import io.streu.store.Shard;
import io.streu.store.Store;
import io.streu.table.Segment;
import io.streu.table.strategy.Table;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Goes round and round the records of some shards, like the hand of a clock. Anything may change between two steps.
 *
 * <p>Tables are in the order of the keys' hashes, so consecutive records are also a random sample.
 */
final class ClockHand {
    private static final int SLOTS_LOADED_AHEAD = 32;

    private final Heap heap;
    private final Records records;
    private final List<@Nullable Shard> shards;
    private final boolean onlyExpiring;
    private final long[] ahead = new long[SLOTS_LOADED_AHEAD];
    private int shardIndex;
    private long position;
    private int slot;
    private long laps;
    private long recordsRead;

    @SuppressWarnings("UnusedVariable") // written so that the compiler keeps the loads
    private long touched;

    ClockHand(Store store, List<@Nullable Shard> shards, boolean onlyExpiring) {
        this.heap = store.heap;
        this.records = store.records;
        this.shards = shards;
        this.onlyExpiring = onlyExpiring;
    }

    /** The next record, or 0 if there is none at all. */
    long next() {
        for (long lastLap = laps + 1; laps <= lastLap; ) {
            Shard shard = shards.get(shardIndex);
            if (shard == null
                    || position == Segment.END
                    || (onlyExpiring ? shard.expiringKeys : shard.directory.size()) == 0) {
                shardIndex = (shardIndex + 1) % shards.size();
                laps += shardIndex == 0 ? 1 : 0;
                position = 0;
            } else {
                Segment segment = shard.directory.segmentAt(position);
                long record = nextIn(segment);
                if (record != 0) {
                    return record;
                }
                position = segment.end();
            }
            slot = 0;
        }
        return 0;
    }

    /** The shard of the record that {@link #next} gave last. */
    Shard shard() {
        return requireNonNull(shards.get(shardIndex));
    }

    long laps() {
        return laps;
    }

    long recordsRead() {
        return recordsRead;
    }

    private long nextIn(Segment segment) {
        if (onlyExpiring && segment.deadline() == Long.MAX_VALUE) {
            return 0;
        }
        boolean whole = slot == 0;
        for (Table table = segment.table(); slot < table.slots(); ) {
            if (slot % SLOTS_LOADED_AHEAD == 0) {
                loadAhead(table);
            }
            long record = table.get(slot++);
            recordsRead += Long.signum(record);
            if (record != 0 && (!onlyExpiring || records.expiresAt(record) != Entry.NEVER)) {
                return record;
            }
        }
        if (whole) {
            segment.setDeadline(Long.MAX_VALUE); // so that the next lap need not read it
        }
        return 0;
    }

    private void loadAhead(Table table) {
        int count = Math.min(SLOTS_LOADED_AHEAD, table.slots() - slot);
        for (int i = 0; i < count; i++) {
            ahead[i] = table.get(slot + i);
        }
        touched = heap.preload(ahead, 0, count);
    }
}
