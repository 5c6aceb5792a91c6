package io.streu.store;

import static java.util.Objects.requireNonNull;

import io.streu.hash.Key;
import io.streu.memory.Bytes;
import io.streu.memory.SizeClasses;
import org.jspecify.annotations.Nullable;

/** The reading half of an {@link Entry}: where a key is, and what its record says. Nothing here changes a key. */
public abstract sealed class StoredValue extends Value permits Entry {
    final Records records;
    final Key key = new Key();
    Keyspace keyspace;
    int shardNumber;

    /** The key's record, or 0 if the key is absent. */
    long record;

    private final Bytes value = new Bytes();

    StoredValue(Store store) {
        super(store);
        this.records = store.records;
        this.keyspace = store.keyspaces().first();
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

    /** Whether the key is a copy of one that another store owns. */
    public boolean isPassive() {
        return store.roles[shardNumber] == Role.PASSIVE;
    }

    @Override
    public boolean exists() {
        return record != 0;
    }

    public boolean isString() {
        return exists() && records.form(record) == Form.STRING;
    }

    @Override
    public ValueType type() {
        return form() == Form.STRING
                ? store.types().string()
                : requireNonNull(store.types().reading(records.typeCode(record)));
    }

    public String typeName() {
        return exists() ? type().name() : "none";
    }

    public String encoding() {
        return type().encoding(this);
    }

    @Override
    public Bytes bytes() {
        records.viewValue(existingRecord(), value);
        if (form() != Form.STRING) {
            value.slice(1, value.length() - 1, value);
        }
        return value;
    }

    @Override
    public int length() {
        return exists() ? records.valueLength(record) - form().prefixBytes : 0;
    }

    @Override
    public @Nullable Structure structure() {
        return exists() && form() == Form.STRUCTURE ? stripe().structures.get(records.structureNumber(record)) : null;
    }

    /** The key's structure if it is so large that work on it must go in slices, and otherwise null. */
    public @Nullable Structure largeStructure() {
        Structure structure = structure();
        return structure != null && structure.isLarge() ? structure : null;
    }

    @Override
    public Arena arena() {
        return stripe().arena;
    }

    /** The last millisecond of the key's life, in Unix time; {@link Entry#NEVER} also for an absent key. */
    public long expiresAt() {
        return exists() ? records.expiresAt(record) : Entry.NEVER;
    }

    /** The earliest expiry of a field in the key's value, or {@link Entry#NEVER}. */
    public long fieldDeadline() {
        return exists() ? records.fieldDeadline(record) : Entry.NEVER;
    }

    /** When the key or one of its fields is next due, or {@code Long.MAX_VALUE}. */
    public long deadline() {
        return exists() ? records.deadline(record) : Long.MAX_VALUE;
    }

    /** The memory that the key takes, with its share of its table. */
    public long usedBytes() {
        return ownBytes() + shard().directory.segmentOf(key).table().bytesPerKey();
    }

    /** The memory of the key's record and structure. */
    public long ownBytes() {
        Structure structure = structure();
        return SizeClasses.roundUp(records.bytes(existingRecord())) + (structure == null ? 0 : structure.bytes());
    }

    /** The key's place in the order of a linked keyspace, or 0. */
    public long rank() {
        return shard().directory.rankOf(key);
    }

    /** A lower bound on the time since an existing key was last used. */
    public long idleMillis() {
        return shard().idleMillis(existingRecord());
    }

    /** The LFU counter of an existing key, whose keyspace must evict by frequency. */
    public int frequency() {
        return records.usage(existingRecord());
    }

    /** Whether the key alone exceeds its budget, so that eviction would empty the cache and then take it too. */
    public boolean canNeverFit() {
        return isEvictable() && ownBytes() > keyspace.pool.budget().limitBytes;
    }

    boolean isEvictable() {
        EvictionPolicy policy = keyspace.policy();
        return exists()
                && policy != EvictionPolicy.NOEVICTION
                && (!policy.isOnlyExpiring() || expiresAt() != Entry.NEVER);
    }

    Stripe stripe() {
        return store.stripeOf(shardNumber);
    }

    Shard shard() {
        return requireNonNull(keyspace.shards[shardNumber]);
    }

    Form form() {
        return records.form(existingRecord());
    }

    long existingRecord() {
        if (record == 0) {
            throw new IllegalStateException("the key does not exist");
        }
        return record;
    }
}
