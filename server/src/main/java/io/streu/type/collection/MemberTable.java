package io.streu.type.collection;

import io.streu.hash.Key;
import io.streu.memory.Allocator;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Arena;
import io.streu.store.Records;
import io.streu.store.Structure;
import io.streu.store.ValueOutput;
import io.streu.store.ValueType;
import io.streu.table.Directory;
import io.streu.table.Layout;
import io.streu.table.Segment;
import io.streu.table.TableConfig;
import io.streu.table.UndoLog;
import io.streu.table.strategy.Table;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntFunction;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A hash or set that has outgrown its record: a directory of its own, over records laid out like a keyspace's.
 *
 * <p>An encoder goes through the members in the order of their positions, as SCAN does. A member ahead of it that is
 * about to change is written at once, which is allowed since RDB keeps no order. The new record is then marked, in a
 * bit of its usage that the encoder owns, so that the encoder passes over it. That takes no memory, however many
 * members change.
 */
public final class MemberTable extends Structure implements Members {
    private static final Layout LAYOUT = new Layout(TableConfig.STANDARD, 1, new SplittableRandom());

    private final Directory directory;
    private List<Cursor> encoders = List.of();
    private long compactedPosition;

    public MemberTable(ValueType type, Arena arena, Allocator allocator) {
        super(type, arena, allocator);
        directory = new Directory(account, arena.rebuilder, LAYOUT);
    }

    @Override
    public long size() {
        return directory.size();
    }

    @Override
    public @Nullable Bytes get(Bytes name) {
        long record = directory.get(keyFor(name));
        if (record == 0) {
            return null;
        }
        arena().records.viewValue(record, arena().value);
        return arena().value;
    }

    @Override
    public long scan(long cursor, long count, Visitor visitor) {
        Records records = arena().records;
        Key name = new Key();
        Bytes value = new Bytes();
        long[] missing = {count};
        long at = cursor;
        while (missing[0] > 0 && Long.compareUnsigned(at, Segment.END) < 0) {
            at = forEachFrom(at, missing[0], record -> {
                records.viewKey(record, name);
                records.viewValue(record, value);
                visitor.visit(name, value);
                missing[0]--;
            });
        }
        return Long.compareUnsigned(at, Segment.END) < 0 ? at : 0;
    }

    @Override
    public long pick() {
        return directory.pick(ThreadLocalRandom.current());
    }

    @Override
    public void visit(long record, Visitor visitor) {
        Arena arena = arena();
        arena.records.viewKey(record, arena.name);
        arena.records.viewValue(record, arena.value);
        visitor.visit(arena.name, arena.value);
    }

    @Override
    public Encoder encoder(ValueOutput output) {
        output.length(size());
        int taken = encoders.stream().mapToInt(other -> other.bit).sum();
        Cursor cursor = new Cursor(Integer.lowestOneBit(~taken), ((CollectionType) type).writerTo(output));
        encoders = Stream.concat(encoders.stream(), Stream.of(cursor)).toList();
        return cursor;
    }

    @Override
    public boolean compactSome() {
        Segment segment = directory.segmentAt(compactedPosition);
        compactedPosition = segment.end() % Segment.END;
        segment.compact(account.allocator(), moved -> {});
        return compactedPosition != 0;
    }

    @Override
    protected boolean freeSome() {
        return directory.freeSome(record -> {});
    }

    @Override
    protected Structure newEmpty(Arena target, Allocator allocator) {
        return new MemberTable(type, target, allocator);
    }

    @Override
    protected void copyInto(Structure empty) {
        forEach(((MemberTable) empty)::put);
    }

    /** Adds or replaces a member, and answers whether it is new. */
    boolean put(Bytes name, Bytes value) {
        Key key = keyFor(name);
        long old = directory.get(key);
        long record = arena().records.newString(account, name, value, 0);
        if (old == 0) {
            writable().addOrFree(key, record);
        } else {
            directory.replace(key, record);
        }
        retire(key, old, record);
        return old == 0;
    }

    /** Puts all of these members or none, and returns the indexes of those that changed something. */
    BitSet putAll(int count, IntFunction<Bytes> names, IntFunction<Bytes> values) {
        boolean replaces = ((CollectionType) type).hasValues();
        BitSet stored = new BitSet();
        UndoLog log = new UndoLog(count);
        try {
            for (int i = 0; i < count; i++) {
                Key key = keyFor(names.apply(i));
                if (replaces || directory.get(key) == 0) {
                    log.put(writable(), key, arena().records.newString(account, key, values.apply(i), 0));
                    stored.set(i);
                }
            }
        } catch (OutOfRoomException e) {
            log.rollBack();
            throw e;
        }
        log.commit();
        for (int i = stored.nextSetBit(0), logged = 0; i >= 0; i = stored.nextSetBit(i + 1), logged++) {
            retire(keyFor(names.apply(i)), log.replaced(logged), log.record(logged));
        }
        return stored;
    }

    /** Removes a member that is there. */
    void remove(Bytes name) {
        Key key = keyFor(name);
        long record = directory.get(key);
        writable().remove(key);
        retire(key, record, 0);
    }

    /** Frees a member's old record, after the encoders that still need it have written it. Either record may be 0. */
    private void retire(Key key, long old, long record) {
        Records records = arena().records;
        for (int i = 0; i < encoders.size(); i++) {
            Cursor encoder = encoders.get(i);
            if (Segment.positionOf(key.hash()) >= encoder.position) {
                if (old != 0) {
                    encoder.writeOrUnmark(old);
                }
                if (record != 0) {
                    records.setUsage(record, records.usage(record) | encoder.bit);
                }
            }
        }
        if (old != 0) {
            account.free(old);
        }
    }

    /** Visits about so many records from a position on, within one segment, and returns the position after them. */
    private long forEachFrom(long from, long count, LongConsumer visitor) {
        Arena arena = arena();
        Segment segment = directory.segmentAt(from);
        long to = segment.reach(from, count);
        boolean isWhole = from == segment.start() && to == segment.end();
        Table table = segment.table();
        for (int slot = table.after(Table.ABSENT); slot != Table.ABSENT; slot = table.after(slot)) {
            long position = from;
            if (!isWhole) {
                arena.records.viewKey(table.get(slot), arena.name);
                position = Segment.positionOf(arena.records.hash(arena.name));
            }
            if (position >= from && position < to) {
                visitor.accept(table.get(slot));
            }
        }
        return to;
    }

    /** The table may have passed to another lock, whose working arrays it must then use. */
    private Directory writable() {
        directory.rebuildWith(arena().rebuilder);
        return directory;
    }

    private Key keyFor(Bytes name) {
        Key key = arena().wanted;
        key.pointAt(name.address(), name.length());
        key.setHash(arena().records.hash(key));
        return key;
    }

    private final class Cursor implements Encoder {
        private final int bit;
        private final Visitor writer;
        private long position;

        Cursor(int bit, Visitor writer) {
            this.bit = bit;
            this.writer = writer;
        }

        @Override
        public boolean next() {
            position = forEachFrom(position, Math.max(1, SLICE_BYTES * size() / bytes()), this::writeOrUnmark);
            if (position == Segment.END) {
                encoders = encoders.stream().filter(other -> other != this).toList();
            }
            return position != Segment.END;
        }

        void writeOrUnmark(long record) {
            int usage = arena().records.usage(record);
            if ((usage & bit) == 0) {
                visit(record, writer);
            } else {
                arena().records.setUsage(record, usage & ~bit);
            }
        }
    }
}
