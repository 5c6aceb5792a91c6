package io.streu.store;

import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.table.UndoLog;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/** Sets several keys of one keyspace to strings: all of them, or none if memory runs out. */
public final class StringBatch {
    private StringBatch() {}

    /**
     * Needs the keys' locks. A key may come twice, and then its last value stays.
     *
     * @param keys finds the key with an index, from 0
     * @param whenSet is given each key in turn, once all are stored
     */
    public static void setAll(int count, IntFunction<Entry> keys, IntFunction<Bytes> values, Consumer<Entry> whenSet) {
        // Expired keys are removed now, because the undo log allows no removal.
        for (int i = 0; i < count; i++) {
            keys.apply(i).touch();
        }
        UndoLog log = store(count, keys, values);
        for (int i = 0; i < count; i++) {
            Entry entry = keys.apply(i);
            entry.commit(log.record(i), log.replaced(i));
            whenSet.accept(entry);
        }
    }

    private static UndoLog store(int count, IntFunction<Entry> keys, IntFunction<Bytes> values) {
        UndoLog log = new UndoLog(count);
        List<Shard> made = new ArrayList<>();
        try {
            for (int i = 0; i < count; i++) {
                Entry entry = keys.apply(i);
                boolean hadShard = entry.keyspace().hasShard(entry.shardNumber());
                Shard shard = entry.keyspace().shard(entry.shardNumber());
                if (!hadShard) {
                    made.add(shard);
                }
                log.put(
                        shard.directory,
                        entry.key(),
                        shard.stripe.records.newString(
                                shard.account, entry.key(), values.apply(i), Entry.NEVER, shard.mark));
            }
        } catch (OutOfRoomException e) {
            log.rollBack();
            for (Shard shard : made) {
                var unused = shard.keyspace.discardShard(shard.number);
            }
            throw e;
        }
        log.commit();
        return log;
    }
}
