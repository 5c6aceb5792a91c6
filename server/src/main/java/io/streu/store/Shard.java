package io.streu.store;

import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.OutOfRoomException;
import io.streu.memory.SizeClasses;
import io.streu.table.Directory;
import io.streu.table.Segment;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;

/** The keys of one keyspace that the router sends to one place. Guarded by its stripe's lock. */
public final class Shard {
    /**
     * This time is in the year 2242. Later expiries are capped to it in the average, so that the sum cannot overflow.
     */
    private static final long LATEST_SECONDS = 1L << 33;

    /** It changes only in a swap of two keyspaces, under every lock. */
    public Keyspace keyspace;

    public final int number;
    final Stripe stripe;
    final Account account;
    public final Directory directory;

    public Evictor evictor;

    /** The shard's index in its evictor's list of shards. */
    public int evictorIndex;

    public long expiringKeys;
    long sumOfExpirySeconds;

    /** The number of keys in whose values a field has an expiry. */
    public long keysWithExpiringFields;

    /** The bytes in the records and structures of the keys that have an expiry. */
    long expiringBytes;

    /** Whether its conversion last failed for lack of memory. */
    public boolean stalled;

    /** The mark of the records that the running snapshot has already saved, or need not save. */
    public int mark;

    /** The keyspace that it belonged to when the latest capture began. */
    public Keyspace capturedKeyspace;

    /**
     * When its evictor or its role last changed. Any key may have been used until then without this evictor's
     * knowledge.
     */
    private long reassignedAtMillis;

    private boolean awaitsCapture;
    private Runnable afterCapture = () -> {};

    Shard(Keyspace keyspace, int number, Stripe stripe) {
        this.keyspace = keyspace;
        this.capturedKeyspace = keyspace;
        this.number = number;
        this.stripe = stripe;
        this.evictor = keyspace.poolOf(number).evictors().get(stripe.number);
        this.account = new Account(stripe.arena.allocator, evictor::charge);
        this.directory = new Directory(account, stripe.arena.rebuilder, keyspace.layout);
        evictor.addShard(this);
        stripe.shards.add(this);
        if (directory.progress() < 1) {
            stripe.rehashSoon(this);
        }
    }

    public boolean isLive() {
        return stripe.shards.contains(this);
    }

    /** Moves to the evictor that its keyspace and its role call for. */
    void updateEvictor() {
        Evictor next = keyspace.poolOf(number).evictors().get(stripe.number);
        if (!next.equals(evictor)) {
            evictor.removeShard(this);
            evictor = next;
            evictor.addShard(this);
            account.redirect(evictor::charge);
            resetIdleTimes();
        }
    }

    void resetIdleTimes() {
        reassignedAtMillis = Math.max(reassignedAtMillis, keyspace.store.clock.millis());
    }

    /** A lower bound on the time since a record was used. A copy knows nothing of the reads at its owner. */
    long idleMillis(long record) {
        if (role() == Role.PASSIVE) {
            return 0;
        }
        evictor.timeUses();
        long lastUseMillis = Math.max(reassignedAtMillis, evictor.lastUseMillis(record));
        return Math.max(0, keyspace.store.clock.millis() - lastUseMillis);
    }

    public Role role() {
        return keyspace.store.roles[number];
    }

    /** Leaves its records to be freed in the background, and completes when they are. */
    CompletableFuture<?> discard() {
        CompletableFuture<Boolean> freed = new CompletableFuture<>();
        account.detachCharges();
        evictor.removeShard(this);
        stripe.shards.remove(this);
        stripe.rehashing.remove(this);
        whenCaptured(() -> stripe.freeLater(() -> freeSome(freed)));
        return freed;
    }

    /**
     * Begins to convert to the keyspace's layout. An ordered shard waits for a running capture, which still needs the
     * order of the keys.
     */
    void adoptLayout() {
        Runnable adopt = () -> {
            directory.changeTo(keyspace.layout);
            stripe.rehashSoon(this);
        };
        if (directory.layout().config().isOrdered()) {
            whenCaptured(adopt);
        } else {
            adopt.run();
        }
    }

    double progress() {
        return directory.layout() == keyspace.layout || keyspace.isDirect() ? directory.progress() : 0;
    }

    void beginCapture() {
        mark ^= 1;
        capturedKeyspace = keyspace;
        awaitsCapture = true;
        afterCapture = () -> {};
        stripe.uncaptured.add(this);
    }

    public void endCapture() {
        awaitsCapture = false;
        afterCapture.run();
    }

    /**
     * Gives a key a record for a value of the given length: the old record is reused if its block is still the right
     * size.
     *
     * @param head how many bytes at the start of the old value are kept
     * @param tail how many at its end
     */
    long reshape(long old, Key key, Form form, int length, int head, int tail, long expiresAt) {
        Records records = stripe.records;
        int valueOffset = Records.valueOffset(key.length(), length, expiresAt);
        int bytes = valueOffset + length;
        if (old == 0) {
            long record = account.allocate(bytes);
            records.format(record, form, key, length, expiresAt, 0, mark);
            directory.addOrFree(key, record);
            admit(record, key);
            noteExpiry(key, expiresAt, bytes);
            return record;
        }
        int oldBytes = records.bytes(old);
        int oldValueOffset = records.valueOffset(old);
        boolean fits = valueOffset == oldValueOffset && SizeClasses.roundUp(bytes) == SizeClasses.roundUp(oldBytes);
        long record = fits ? old : allocateOr(old, bytes, bytes <= oldBytes && valueOffset <= oldValueOffset);
        countExpiry(-1, records.expiresAt(old), oldBytes);
        records.format(record, form, key, length, expiresAt, records.usage(old), mark);
        evictor.flagUse();
        evictor.rewritten(record);
        if (!fits) {
            records.copy(old + oldValueOffset, record + valueOffset, head);
        }
        records.copy(old + oldBytes - tail, record + bytes - tail, tail);
        if (record != old) {
            directory.replace(key, record);
            account.free(old);
            evictor.moved(this, record);
        }
        noteExpiry(key, expiresAt, bytes);
        return record;
    }

    /**
     * Accounts for a string with no expiry that an {@code UndoLog} has stored, and frees the record that it replaced,
     * if any.
     */
    void commit(Key key, long record, long replaced) {
        Records records = stripe.records;
        if (replaced == 0) {
            admit(record, key);
        } else {
            countExpiry(-1, records.expiresAt(replaced), records.bytes(replaced));
            records.setUsage(record, records.usage(replaced));
            uncountFields(records.fieldDeadline(replaced));
            discardStructureOf(replaced);
            account.free(replaced);
            evictor.moved(this, record);
        }
    }

    /** Records the earliest expiry of a field in a key's structure, so that the key is visited then. */
    void setFieldDeadline(long record, Key key, long deadline) {
        uncountFields(stripe.records.fieldDeadline(record));
        stripe.records.setFieldDeadline(record, deadline);
        if (deadline != Entry.NEVER) {
            keysWithExpiringFields++;
            scheduleSweep(key, deadline);
        }
    }

    /** Takes note that a value with this field deadline is gone. */
    void uncountFields(long deadline) {
        keysWithExpiringFields -= deadline == Entry.NEVER ? 0 : 1;
    }

    /** Returns the callback that is charged for the structure of a key with this expiry. */
    LongConsumer payerFor(long expiresAt) {
        return expiresAt == Entry.NEVER ? account::charge : this::chargeExpiring;
    }

    /** Takes a key out of the tables. The caller frees its record. */
    void unlink(long record, Key key) {
        countExpiry(-1, stripe.records.expiresAt(record), stripe.records.bytes(record));
        uncountFields(stripe.records.fieldDeadline(record));
        directory.remove(key);
        evictor.keys--;
    }

    /** The most that evicting could free. */
    long evictableBytes() {
        if (evictor.candidates() == 0) {
            return 0;
        }
        if (evictor.policy.isOnlyExpiring()) {
            return expiringBytes;
        }
        return account.bytes() - (keyspace.config().capacity() > 0 ? directory.tableBytes() : 0);
    }

    /**
     * Runs an action now, or when the running capture has finished this shard. A later action replaces one that is
     * waiting.
     */
    private void whenCaptured(Runnable action) {
        if (awaitsCapture) {
            afterCapture = action;
        } else {
            action.run();
        }
    }

    /** The flag is set last, so that a tick which this admission ends is not taken to be still in use. */
    private void admit(long record, Key key) {
        evictor.keys++;
        evictor.admit(this, record, key);
        evictor.flagUse();
    }

    private void noteExpiry(Key key, long expiresAt, int bytes) {
        if (expiresAt != Entry.NEVER) {
            countExpiry(1, expiresAt, bytes);
            scheduleSweep(key, expiresAt);
        }
    }

    private void scheduleSweep(Key key, long expiresAt) {
        Segment segment = directory.segmentOf(key);
        segment.setDeadline(Math.min(segment.deadline(), Records.asDeadline(expiresAt)));
        stripe.noteDeadline(Records.asDeadline(expiresAt));
    }

    /** Counts a record in, for a sign of 1, or out, for -1. */
    private void countExpiry(int sign, long expiresAt, int bytes) {
        if (expiresAt != Entry.NEVER) {
            expiringKeys += sign;
            evictor.expiringKeys += sign;
            expiringBytes += (long) sign * SizeClasses.roundUp(bytes);
            sumOfExpirySeconds += sign * Math.min(expiresAt / 1000, LATEST_SECONDS);
        }
    }

    private void chargeExpiring(long bytes) {
        expiringBytes += bytes;
        account.charge(bytes);
    }

    /** On a full heap, a record that shrinks stays in its old block. So a removal never fails. */
    private long allocateOr(long old, int bytes, boolean shrinks) {
        try {
            return account.allocate(bytes);
        } catch (OutOfRoomException e) {
            if (shrinks) {
                return old;
            }
            throw e;
        }
    }

    private boolean freeSome(CompletableFuture<Boolean> freed) {
        boolean hasMore = directory.freeSome(this::discardStructureOf);
        if (!hasMore) {
            freed.complete(true);
        }
        return hasMore;
    }

    private void discardStructureOf(long record) {
        if (stripe.records.form(record) == Form.STRUCTURE) {
            stripe.structures.remove(stripe.records.structureNumber(record)).discard(true);
        }
    }
}
