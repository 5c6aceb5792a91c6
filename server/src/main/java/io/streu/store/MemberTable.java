package io.streu.store;

import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.Allocator;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.store.maintenance.LazyFreer;
import io.streu.table.Directory;
import io.streu.table.Layout;
import io.streu.table.Segment;
import io.streu.table.TableConfig;
import io.streu.table.strategy.Table;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A large collection: a directory of its own, over records laid out like a keyspace's. Guarded by its stripe's lock.
 *
 * <p>It starts in the stripe's slabs. Once copying it would take noticeable time, it moves into slabs of its own, so that
 * a rename can hand it to another lock as it is.
 */
public final class MemberTable implements Members, AutoCloseable {
    private static final int OWN_SLABS_BYTES = 512 << 10;

    /** What its few objects take on the Java heap. It is charged too, so that the memory limit bounds them. */
    private static final int OBJECT_BYTES = 400;

    private static final int FREED_AT_ONCE = 512;
    private static final Layout LAYOUT = new Layout(TableConfig.STANDARD, 1, new SplittableRandom());
    private static final Bytes NO_VALUE = new Bytes();

    public Account account;
    public Directory directory;
    private Stripe stripe;

    MemberTable(Stripe stripe) {
        this(stripe, stripe.allocator);
    }

    private MemberTable(Stripe stripe, Allocator allocator) {
        this.stripe = stripe;
        account = new Account(allocator);
        account.charge(OBJECT_BYTES);
        directory = new Directory(account, stripe.rebuilder, LAYOUT);
    }

    /** A table with the same members, under a lock that is held. */
    static MemberTable copyOf(Members members, Stripe stripe) {
        return new MemberTable(stripe).filledFrom(members);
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
        stripe.records.viewValue(record, stripe.memberValue);
        return stripe.memberValue;
    }

    @Override
    public long scan(long cursor, long count, Visitor visitor) {
        Key name = new Key();
        Bytes value = new Bytes();
        long at = cursor;
        for (long missing = count; missing > 0 && Long.compareUnsigned(at, Segment.END) < 0; ) {
            Segment segment = directory.segmentAt(at);
            long to = segment.reach(at, missing);
            Table table = segment.table();
            for (int slot = table.after(Table.ABSENT); slot != Table.ABSENT; slot = table.after(slot)) {
                stripe.records.viewKey(table.get(slot), name);
                long position = Segment.positionOf(stripe.records.hash(name));
                if (position >= at && position < to) {
                    stripe.records.viewValue(table.get(slot), value);
                    visitor.visit(name, value);
                    missing--;
                }
            }
            at = to;
        }
        return Long.compareUnsigned(at, Segment.END) < 0 ? at : 0;
    }

    @Override
    public long pick() {
        return directory.pick(ThreadLocalRandom.current());
    }

    @Override
    public void visit(long record, Visitor visitor) {
        stripe.records.viewKey(record, stripe.memberName);
        stripe.records.viewValue(record, stripe.memberValue);
        visitor.visit(stripe.memberName, stripe.memberValue);
    }

    public long bytes() {
        return account.bytes();
    }

    /** Adds a member with no value, unless it is there. */
    public void add(Bytes name) {
        if (!contains(name)) {
            put(name, NO_VALUE);
        }
    }

    /** Frees it: at once if it is small, and otherwise in the background. */
    @Override
    public void close() {
        if (size() > FREED_AT_ONCE) {
            closeLater();
        } else {
            account.detachCharges();
            stripe.ownSlabs.remove(account.allocator());
            directory.segments().forEach(segment -> LazyFreer.free(segment, account, stripe));
        }
    }

    public void closeLater() {
        account.detachCharges();
        stripe.discard(directory, account, () -> {});
    }

    /** Adds or replaces a member, and answers whether it is new. */
    boolean put(Bytes name, Bytes value) {
        if (!hasOwnSlabs() && account.bytes() + name.length() + value.length() > OWN_SLABS_BYTES) {
            moveToOwnSlabs();
        }
        Key key = keyFor(name);
        long old = directory.get(key);
        long record =
                account.allocate(Records.valueOffset(name.length(), value.length(), Entry.NEVER) + value.length());
        stripe.records.format(record, Form.STRING, key, value.length(), Entry.NEVER, 0, 0);
        stripe.records.writeValue(record, 0, value);
        if (old == 0) {
            directory.addOrFree(key, record);
        } else {
            directory.replace(key, record);
            account.free(old);
        }
        return old == 0;
    }

    /** Removes a member that is there. */
    void remove(Bytes name) {
        Key key = keyFor(name);
        long record = directory.get(key);
        directory.remove(key);
        account.free(record);
    }

    boolean hasOwnSlabs() {
        return account.allocator() != stripe.allocator;
    }

    boolean canMoveTo(Stripe other) {
        return other == stripe || hasOwnSlabs();
    }

    void moveTo(Shard shard) {
        stripe.ownSlabs.remove(account.allocator());
        if (hasOwnSlabs()) {
            shard.stripe.ownSlabs.add(account.allocator());
        }
        stripe = shard.stripe;
        directory.rebuildWith(stripe.rebuilder);
        account.redirect(shard.collectionPayer);
    }

    private void moveToOwnSlabs() {
        MemberTable twin = new MemberTable(stripe, new Allocator(stripe.allocator.heap())).filledFrom(this);
        twin.account.redirect(account.onChange());
        close();
        account = twin.account;
        directory = twin.directory;
        stripe.ownSlabs.add(account.allocator());
    }

    private MemberTable filledFrom(Members members) {
        try {
            members.forEach(this::put);
            return this;
        } catch (OutOfRoomException e) {
            close();
            throw e;
        }
    }

    private Key keyFor(Bytes name) {
        Key key = stripe.memberKey;
        key.pointAt(name.address(), name.length());
        key.setHash(stripe.records.hash(key));
        return key;
    }
}
