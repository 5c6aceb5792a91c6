package io.streu.store;

import io.streu.hash.Key;
import io.streu.table.Segment;
import io.streu.table.strategy.ProbeListener;
import io.streu.table.strategy.Table;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a search for one key goes.
 *
 * @param segment null if the shard has not been made yet
 */
public record Explanation(long hash, int shard, @Nullable Segment segment, List<Step> steps, boolean found) {
    private static final int MAX_KEY_BYTES = 128;

    /** What the search found at a place. A group or a bucket is only passed through. */
    public enum Content {
        MATCH,
        OTHER,
        EMPTY,
        TOMBSTONE,
        PASSED
    }

    /**
     * One place that the search read. The key is a prefix of the key that was stored there, or null if there was none.
     */
    public record Step(
            ProbeListener.Place place,
            int index,
            Content content,
            @Nullable String key) {}

    /** Repeats the search that brought an entry to its key. */
    public static Explanation of(Entry entry) {
        Key key = entry.key();
        Store store = entry.store;
        int number = store.router.shardOf(key);
        Shard shard = entry.keyspace().shards[number];
        if (shard == null) {
            return new Explanation(key.hash(), number, null, List.of(), false);
        }
        Segment segment = shard.directory.segmentOf(key);
        List<Step> steps = new ArrayList<>();
        int slot = segment.table()
                .find(key, (place, index) -> steps.add(step(store.records, segment.table(), place, index, key)));
        return new Explanation(key.hash(), number, segment, steps, slot != Table.ABSENT);
    }

    private static Step step(Records records, Table table, ProbeListener.Place place, int index, Key wanted) {
        if (place != ProbeListener.Place.SLOT && place != ProbeListener.Place.CANDIDATE) {
            return new Step(place, index, Content.PASSED, null);
        }
        if (table.get(index) == 0) {
            return new Step(place, index, table.isTombstone(index) ? Content.TOMBSTONE : Content.EMPTY, null);
        }
        Key held = new Key();
        records.viewKey(table.get(index), held);
        return new Step(
                place, index, held.contentEquals(wanted) ? Content.MATCH : Content.OTHER, held.prefix(MAX_KEY_BYTES));
    }
}
