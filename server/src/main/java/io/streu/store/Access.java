package io.streu.store;

import io.streu.hash.Key;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * One thread's way into the store: lock, work on entries, unlock.
 *
 * <p>Time stands still from {@link #lock} to {@link #unlock}, so no key expires in the middle of a command. The clock
 * is read only if something asks for it, which a key without an expiry never does.
 */
public final class Access {
    private static final long UNREAD = Long.MIN_VALUE;

    public final Store store;
    private final SpinLocks spinLocks;
    private final BooleanSupplier givesUp;
    private long heldLocks;
    private long nowMillis = UNREAD;

    public Access(Store store) {
        this(store, () -> false);
    }

    /** This access throws a {@link StalledException} rather than go on waiting for a lock when the condition holds. */
    public Access(Store store, BooleanSupplier givesUp) {
        this.store = store;
        this.spinLocks = store.spinLocks;
        this.givesUp = givesUp;
    }

    /** An access for an event loop, which throws a {@link StalledException} rather than wait while the store is stalled. */
    public static Access impatient(Store store) {
        return new Access(store, () -> store.isStalled);
    }

    public Store store() {
        return store;
    }

    /** Takes a set of locks, as {@link Store#lockOf} gives them. None may be held already. */
    public void lock(long locks) {
        if (heldLocks != 0) {
            throw new IllegalStateException("locks are taken all at once");
        }
        for (long rest = locks; rest != 0; rest &= rest - 1) {
            int number = Long.numberOfTrailingZeros(rest);
            if (!spinLocks.tryLock(number) && !spinLocks.await(number, givesUp)) {
                heldLocks = locks & ~rest;
                unlock();
                throw new StalledException();
            }
        }
        heldLocks = locks;
        nowMillis = UNREAD;
    }

    public void unlock() {
        for (long rest = heldLocks; rest != 0; rest &= rest - 1) {
            spinLocks.unlock(Long.numberOfTrailingZeros(rest));
        }
        heldLocks = 0;
    }

    /** As {@link #lock}, for one slice of longer work: threads that are already waiting go first. */
    public void lockForSlice(long locks) {
        for (long rest = locks; rest != 0; rest &= rest - 1) {
            spinLocks.yieldToWaiters(Long.numberOfTrailingZeros(rest));
        }
        lock(locks);
    }

    /** Runs one slice of work under a shard's lock. The thread must hold that lock already, or none at all. */
    public void inShard(int shard, Runnable work) {
        if ((heldLocks & store.lockOfShard(shard)) != 0) {
            work.run();
            return;
        }
        lockForSlice(store.lockOfShard(shard));
        try {
            work.run();
        } finally {
            unlock();
        }
    }

    /** Works on a key that is given as text, one character for each byte, under its lock. The thread must hold that lock already, or none at all. */
    public void withKey(Keyspace keyspace, String name, Consumer<Entry> work) {
        store.withKey(name, key -> {
            underLockOf(key, () -> work.accept(new Entry(this).find(keyspace, key)));
            return null;
        });
    }

    public long nowMillis() {
        if (nowMillis == UNREAD) {
            nowMillis = store.clock.millis();
        }
        return nowMillis;
    }

    public boolean hasPassed(long expiresAt) {
        return expiresAt != Entry.NEVER && expiresAt < nowMillis();
    }

    boolean holdsSeveralLocks() {
        return (heldLocks & (heldLocks - 1)) != 0;
    }

    /** The number of the key's shard, whose lock must be held. */
    int shardOf(Key key) {
        int shard = store.router.shardOf(key);
        if ((heldLocks & store.lockOfShard(shard)) == 0) {
            throw new IllegalStateException("the key's lock is not held");
        }
        return shard;
    }

    private void underLockOf(Key key, Runnable work) {
        if (heldLocks != 0) {
            work.run();
            return;
        }
        lock(store.lockOf(key));
        try {
            if (store.keyspaces().hasEverHadDirect()) { // There the key may have another lock.
                unlock();
                lock(store.allLocks());
            }
            work.run();
        } finally {
            unlock();
        }
    }
}
