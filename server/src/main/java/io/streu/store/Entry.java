package io.streu.store;

import static java.util.Objects.requireNonNull;

import io.streu.hash.Key;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.memory.SizeClasses;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A reusable handle on one key, present or not. Every change to a key is made here, or by its {@link Editor}.
 *
 * <p>It is valid while the key's lock is held and no other entry changes the same key. A change that throws
 * {@link OutOfRoomException} has changed nothing, except that {@link Editor#replace} may leave a part of its set.
 */
public final class Entry {
    /** The expiry of a key that has none. */
    public static final long NEVER = 0;

    final Store store;
    private final Access access;
    private final Records records;
    private final Key key = new Key();
    private final Bytes value = new Bytes();
    private final PackedMembers packed = new PackedMembers(this);
    private final Editor editor = new Editor(this, packed);
    private final Detail detail = new Detail();
    private int shardNumber;
    private Keyspace keyspace;
    private long record;

    public Entry(Access access) {
        this.access = access;
        this.store = access.store;
        this.records = store.records;
        this.keyspace = store.keyspaces().first();
    }

    /** Moves to a key, whose bytes must stay where they are meanwhile. One that has expired is removed on the way. */
    public Entry find(Keyspace keyspace, Key key) {
        moveToKey(keyspace, key);
        Shard shard = keyspace.shards[shardNumber];
        record = shard == null ? 0 : shard.directory.get(this.key);
        expireIfDue();
        return this;
    }

    /** Tells the eviction policy that the key, if it exists, is being used. */
    public Entry touch() {
        if (exists()) {
            shard().evictor.touch(record);
        }
        return this;
    }

    /** Counts a hit or a miss for its keyspace. */
    public void countLookUp() {
        keyspace.counters().add(exists() ? KeyspaceCounters.Count.HITS : KeyspaceCounters.Count.MISSES);
    }

    public Keyspace keyspace() {
        return keyspace;
    }

    public Key key() {
        return key;
    }

    public int shardNumber() {
        return shardNumber;
    }

    /** Whether it is a copy of another store's key. */
    public boolean isPassive() {
        return store.roles[shardNumber] == Role.PASSIVE;
    }

    /** For a listener, of the change that it has just been told of. */
    public Detail detail() {
        return detail;
    }

    public boolean exists() {
        return record != 0;
    }

    public Type type() {
        return form().type;
    }

public String typeName() { return exists() ? type().name().toLowerCase(Locale.ROOT) : "none"; }

    /** Redis's name for the nearest thing to its form. */
    public String encoding() {
        return form().encoding;
    }

    /** A string's value, valid until this entry moves or changes. */
    public Bytes value() {
        records.viewValue(existingRecord(), value);
        return value;
    }

    /** A string's length, or 0 for an absent key. */
    public int length() {
        return exists() ? records.valueLength(record) : 0;
    }

    /** Those of a hash or set, valid until this entry moves or changes. An absent key has none. */
    public Members members() {
        MemberTable table = table();
        return table == null ? packed : table;
    }

    public Editor edit() {
        return editor;
    }

    /** The last millisecond of the key's life, in Unix time; {@link #NEVER} also for an absent key. */
    public long expiresAt() {
        return exists() ? records.expiresAt(record) : NEVER;
    }

    /** The memory that the key takes, with its share of its table. */
    public long usedBytes() {
        return ownBytes() + shard().directory.segmentOf(key).table().bytesPerKey();
    }

    /** Makes the key a string. The bytes must not be this key's own value. */
    public void set(Bytes bytes, long expiresAt) {
        set(Form.STRING, bytes, expiresAt);
    }

    /** Overwrites part of a string, which is made longer as needed, with zeros in any gap. */
    public void setRange(int offset, Bytes bytes) {
        int oldLength = length();
        before(Change.RANGE_WRITTEN);
        splice(Form.STRING, oldLength, 0, Math.max(0, offset + bytes.length() - oldLength));
        if (offset > oldLength) {
            records.clearValue(record, oldLength, offset);
        }
        records.writeValue(record, offset, bytes);
        detail.set(bytes, bytes, offset);
        after(Change.RANGE_WRITTEN);
    }

    /** Takes the value and expiry of another key, which exists. */
    public void copyFrom(Entry source) {
        MemberTable table = source.table();
        if (table == null) {
            set(source.form(), source.value(), source.expiresAt());
        } else {
            setTable(source.form(), MemberTable.copyOf(table, stripe()), source.expiresAt());
        }
    }

    /** The same, and deletes the other key. */
    public void moveFrom(Entry source) {
        MemberTable table = source.table();
        if (table == null || !table.canMoveTo(stripe())) {
            copyFrom(source);
            source.delete();
        } else {
            before(Change.WRITTEN);
            holdTable(source.form(), table, source.expiresAt());
            after(Change.WRITTEN);
            source.unlink(Change.DELETED);
        }
    }

    /** Changes the expiry of a key that exists. */
    public void expireAt(long expiresAt) {
        before(Change.EXPIRY_CHANGED);
        reshape(form(), length(), length(), 0, expiresAt);
        after(Change.EXPIRY_CHANGED);
    }

    /** Gives a key that exists its old place in the order of a linked keyspace. 0 is none. */
    public void restoreRank(long rank) {
        if (rank != 0) {
            shard().directory.setRank(key, rank);
        }
    }

    /** Gives a key that exists the counter that Redis's LFU had for it, if its policy has one. Negative is none. */
    public void restoreFrequency(int frequency) {
        if (frequency >= 0 && keyspace.policy().isByFrequency()) {
            records.setUsage(existingRecord(), frequency);
        }
    }

    /** Whether the key alone exceeds its budget, so that eviction would empty the cache and then take it too. */
    public boolean canNeverFit() {
        return isEvictable() && ownBytes() > keyspace.pool.budget().limitBytes;
    }

    /** Removes the key, and answers whether it was there. */
    public boolean delete() {
        boolean existed = exists();
        if (existed) {
            remove(Change.DELETED);
        }
        return existed;
    }

    /** Moves to a record that a walk has come across. After a change, the entry is valid no longer. */
    public void visit(Keyspace keyspace, long record) {
        records.viewKey(record, key);
        store.hash(key);
        moveToKey(keyspace, key);
        this.record = record;
    }

    /** Moves to a record only to read it. Its shard may have been flushed, and its key gets no hash. */
    public void view(Shard shard, long record) {
        records.viewKey(record, key);
        this.shardNumber = shard.number;
        this.keyspace = shard.keyspace;
        this.record = record;
    }

    /** Marks the record, and answers whether a capture was owed it. */
    boolean claim() {
        return records.claim(record, shard().mark);
    }

    long rank() {
        return shard().directory.rankOf(key);
    }

    public void expireIfDue() {
        if (record != 0 && access.hasPassed(records.expiresAt(record)) && store.roles[shardNumber] == Role.ACTIVE) {
            remove(Change.EXPIRED);
            
            keyspace.counters().add(KeyspaceCounters.Count.EXPIRIES);
        }
    }

    /** Returns the bytes that the key took. */
    public long evict() {
        long bytes = ownBytes();
        expireIfDue();
        if (exists()) {
            
            remove(Change.EVICTED);
            
            keyspace.counters().add(KeyspaceCounters.Count.EVICTIONS);
        }
        return bytes;
    }

    boolean isEvictable() {
        EvictionPolicy policy = keyspace.policy();
        return exists() && policy != EvictionPolicy.NOEVICTION && (!policy.isOnlyExpiring() || expiresAt() != NEVER);
    }

    Form form() {
        return records.form(existingRecord());
    }

    Stripe stripe() {
        return store.stripeOf(shardNumber);
    }

    /** Replaces some bytes of the value by room for others, which the caller writes. */
    void splice(Form form, int offset, int removed, int inserted) {
        reshape(form, length() - removed + inserted, offset, length() - offset - removed, expiresAt());
    }

    /** Makes the key a table that is in no keyspace yet, or closes the table if it cannot. */
    void setTable(Form form, MemberTable table, long expiresAt) {
        before(Change.WRITTEN);
        try {
            holdTable(form, table, expiresAt);
        } catch (OutOfRoomException e) {
            table.close();
            throw e;
        }
        after(Change.WRITTEN);
    }

    void holdTable(Form form, MemberTable table, long expiresAt) {
        overwrite(form, Integer.BYTES, expiresAt);
        records.setTableNumber(record, stripe().tables.add(table));
        table.moveTo(shard());
    }

    void before(Change change) {
        for (ChangeListener listener : store.listeners) {
            listener.before(this, change);
        }
    }

    void after(Change change) {
        store.changes.increment();
        for (ChangeListener listener : store.listeners) {
            listener.after(this, change);
        }
    }

    private void moveToKey(Keyspace keyspace, Key key) {
        this.key.pointAt(key);
        keyspace.route(this.key);
        this.shardNumber = access.shardOf(this.key);
        this.keyspace = keyspace;
    }

    private void set(Form form, Bytes bytes, long expiresAt) {
        before(Change.WRITTEN);
        overwrite(form, bytes.length(), expiresAt);
        records.writeValue(record, 0, bytes);
        after(Change.WRITTEN);
    }

    private void overwrite(Form form, int length, long expiresAt) {
        int oldTable = exists() && form().isTable() ? records.tableNumber(record) : -1;
        reshape(form, length, 0, 0, expiresAt);
        if (oldTable >= 0) {
            stripe().tables.remove(oldTable).close();
        }
    }

    /** Keeps so many bytes at the value's start and end. */
    private void reshape(Form form, int length, int head, int tail, long expiresAt) {
        record = keyspace.shard(shardNumber).reshape(record, key, form, length, head, tail, expiresAt);
    }

    private void remove(Change change) {
        MemberTable table = table();
        unlink(change);
        if (table != null) {
            table.close();
        }
    }

    /** Removes the key, but does not free its table. */
    private void unlink(Change change) {
        before(change);
        long removed = record;
        if (form().isTable()) {
            stripe().tables.remove(records.tableNumber(removed));
        }
        shard().unlink(removed, key);
        record = 0;
        after(change); // before the record is freed, since the key may be a view of it
        shard().account.free(removed);
    }

    private long ownBytes() {
        MemberTable table = table();
        return SizeClasses.roundUp(records.bytes(existingRecord())) + (table == null ? 0 : table.account.bytes());
    }

    private @Nullable MemberTable table() {
        return exists() && form().isTable() ? stripe().tables.get(records.tableNumber(record)) : null;
    }

    private long existingRecord() {
        if (record == 0) {
            throw new IllegalStateException("the key does not exist");
        }
        return record;
    }

    private Shard shard() {
        return requireNonNull(keyspace.shards[shardNumber]);
    }
}
