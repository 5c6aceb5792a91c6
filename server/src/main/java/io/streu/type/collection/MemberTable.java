package io.streu.type.collection;

import io.streu.hash.Key;
import io.streu.memory.Allocator;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.store.Arena;
import io.streu.store.Entry;
import io.streu.store.Records;
import io.streu.store.Structure;
import io.streu.store.Value;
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
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A collection that has outgrown its record: a directory of its own, over records laid out like a keyspace's. A {@link MemberIndex}
 * beside it orders all members of a sorted set, and those fields of a hash that have an expiry.
 *
 * <p>An encoder goes through the members in the order of their positions, as SCAN does. A member ahead of it that is
 * about to change is written at once, which is allowed since RDB keeps no order. The new record is then marked, in a
 * bit of its usage that the encoder owns, so that the encoder passes over it. That takes no memory, however many
 * members change.
 */
public final class MemberTable extends Structure implements SortedMembers {
    private static final Layout LAYOUT = new Layout(TableConfig.STANDARD, 1, new SplittableRandom());

    private final Directory directory;
    private List<Cursor> encoders = List.of();
    private @Nullable MemberIndex index;

    /** The directory is compacted up to this position, and the index after it. */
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
    public long expiresAt(Bytes name) {
        long record = directory.get(keyFor(name));
        return record == 0 ? Entry.NEVER : arena().records.expiresAt(record);
    }

    @Override
    public long countBefore(long low, long high, Predicate<Bytes> isBefore) {
        return index == null ? 0 : index.countBefore(low, high, isBefore);
    }

    @Override
    public void forRanks(long from, long to, boolean reverse, Visitor visitor) {
        Records records = arena().records;
        Key name = new Key();
        Bytes value = new Bytes();
        if (index != null) {
            index.forRanks(from, to, reverse, record -> {
                records.viewKey(record, name);
                records.viewValue(record, value);
                visitor.visit(name, value);
            });
        }
    }

    @Override
    public long deadline() {
        return index == null || index.size() == 0 || kind().isSorted() ? Entry.NEVER : index.lowestNumber();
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

        int taken = encoders.stream().mapToInt(other -> other.bit).sum();
        Cursor cursor = new Cursor(Integer.lowestOneBit(~taken), kind().beginEncoding(output, size(), deadline()));
        encoders = Stream.concat(encoders.stream(), Stream.of(cursor)).toList();
        return cursor;
    }

    @Override
    public boolean compactSome() {
        if (compactedPosition < Segment.END) {
            Segment segment = directory.segmentAt(compactedPosition);
            compactedPosition = segment.end();
            segment.compact(account.allocator(), this::move);
        } else if (index == null || !index.compactSome()) {
            compactedPosition = 0;
        }
        return compactedPosition != 0;
    }

    @Override
    protected void expireFields(Value holder, long nowMillis, int maxFields) {
        for (long left = Math.min(maxFields, countBefore(nowMillis, nowMillis - 1, name -> false)); left > 0; left--) {
            CollectionType.removeAt(holder, 0, (name, value) -> {});
        }
    }

    @Override
    protected boolean freeSome() {
        return (index != null && index.freeSome()) || directory.freeSome(record -> {});
    }

    @Override
    protected Structure newEmpty(Arena target, Allocator allocator) {
        return new MemberTable(type, target, allocator);
    }

    @Override
    protected void copyInto(Structure empty) {
        for (long at = 0; at < Segment.END; ) {
            at = forEachFrom(
                    at,
                    Long.MAX_VALUE,
                    record -> visit(
                            record,
                            (name, value) -> ((MemberTable) empty)
                                    .put(name, value, arena().records.expiresAt(record))));
        }
    }

    /** Adds or replaces a member, and answers whether it is new. */
    boolean put(Bytes name, Bytes value, long expiresAt) {
        Key key = keyFor(name);
        long old = directory.get(key);
        long record = arena().records.newString(account, name, value, expiresAt, 0);
        boolean isIndexed = false;
        try {
            addToIndex(record);
            isIndexed = true;
            if (old == 0) {
                writable().add(key, record);
            } else {
                directory.replace(key, record);
            }
        } catch (OutOfRoomException e) {
            if (isIndexed) {
                removeFromIndex(record);
            }
            account.free(record);
            throw e;
        }
        retire(key, old, record);
        return old == 0;
    }

    /** Puts all of the members that are admitted, or none. Returns the indexes of those that changed something. */
    BitSet putAll(Puts puts) {
        BitSet stored = new BitSet();
        UndoLog log = new UndoLog(puts.count());
        int logged = 0;
        try {
            for (int i = 0; i < puts.count(); i++) {
                if (puts.admits(i, this) && (kind().hasValues() || !contains(puts.name(i)))) {
                    long record = arena().records.newString(account, puts.name(i), puts.value(i), puts.expiresAt(i), 0);
                    log.put(writable(), keyFor(puts.name(i)), record);
                    addToIndex(record);
                    logged++;
                    stored.set(i);
                }
            }
        } catch (OutOfRoomException e) {
            IntStream.range(0, logged).forEach(done -> removeFromIndex(log.record(done)));
            log.rollBack();
            throw e;
        }
        log.commit();
        for (int i = stored.nextSetBit(0), done = 0; i >= 0; i = stored.nextSetBit(i + 1), done++) {
            retire(keyFor(puts.name(i)), log.replaced(done), log.record(done));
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
            removeFromIndex(old);
            account.free(old);
        }
    }

    private void addToIndex(long record) {
        if (isIndexed(record)) {
            index = index == null ? new MemberIndex(account, arena().records) : index;
            index.add(numberOf(record), record);
        }
    }

    private void removeFromIndex(long record) {
        if (index != null && isIndexed(record)) {
            index.remove(numberOf(record), record);
        }
    }

    private long move(long record) {
        return index != null && isIndexed(record)
                ? index.move(numberOf(record), record, account.allocator())
                : account.allocator().move(record);
    }

    private boolean isIndexed(long record) {
        return kind().isSorted() || arena().records.expiresAt(record) != Entry.NEVER;
    }

    private long numberOf(long record) {
        if (!kind().isSorted()) {
            return arena().records.expiresAt(record);
        }
        Bytes value = new Bytes();
        arena().records.viewValue(record, value);
        return kind().sortKey(value);
    }

    private CollectionType kind() {
        return (CollectionType) type;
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
        private final CollectionType.Sink writer;
        private long position;

        Cursor(int bit, CollectionType.Sink writer) {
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
                visit(
                        record,
                        (name, value) ->
                                writer.accept(name, value, arena().records.expiresAt(record)));
            } else {
                arena().records.setUsage(record, usage & ~bit);
            }
        }
    }
}
