package io.streu.store;

import io.streu.hash.Key;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.table.Layout;
import io.streu.table.ProbeSurvey;
import io.streu.table.Segment;
import io.streu.table.TableConfig;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A numbered, named dictionary. Its shards are made on first use, so an empty keyspace costs almost nothing.
 *
 * <p>Its definition changes only under every lock, so any one lock holds it still. Its figures need every
 * lock; a {@link KeyspaceUsage} takes one at a time.
 */
public final class Keyspace {
    final @Nullable Shard[] shards;
    Layout layout;
    public Budget.Pool pool;
    boolean dropped;

    public final Store store;
    private Budget.Pool sparedPool;
    private final int number;
    private final String name;
    private final KeyspaceCounters counters = new KeyspaceCounters();
    private volatile long evictionsAtFlush;
    private boolean hasHadShards;
    private volatile Definition definition;
    private boolean direct;
    private boolean replicated;

    Keyspace(Store store, int number, String name, Definition definition, Layout layout) {
        this.store = store;
        this.number = number;
        this.name = name;

        this.pool = store.budgets().usualPool();
        this.sparedPool =
                pool.budget().poolFor(store.router.isPartitioned() ? EvictionPolicy.NOEVICTION : pool.policy());
        this.definition = definition;
        this.layout = layout;
        this.replicated = definition.replicas() > 0;
        this.direct = layout.config().isDirect();
        this.shards = new Shard[store.router.shards()];
    }

    public int number() {
        return number;
    }

    public String name() {
        return name;
    }

    public Definition definition() {
        return definition;
    }

    public TableConfig config() {
        return definition.config();
    }

    public KeyspaceCounters counters() {
        return counters;
    }

    public boolean hasBeenUsed() {
        return hasHadShards || counters.get(KeyspaceCounters.Count.MISSES) > 0;
    }

    public boolean isReplicated() {
        return replicated;
    }

    public boolean isDropped() {
        return dropped;
    }

    /** Whether keys are routed by their value, and so have other locks here than elsewhere. */
    public boolean isDirect() {
        return direct;
    }

    /** Whether the key can exist here. */
    public boolean admits(Bytes key) {
        return !direct || Long.compareUnsigned(key.toLong(-1), config().universe()) < 0;
    }

    /** Replaces a key's fast hash by the hash that routes it here, if this keyspace routes by value. */
    public void route(Key key) {
        if (direct) {
            layout.route(key);
        }
    }

    /** The number of keys, with any that have expired and not been noticed yet. */
    public long size() {
        return sum(shard -> shard.role() == Role.PASSIVE ? 0 : shard.directory.size());
    }

    /** Whether it has any key. It needs no lock, and its answer may be a moment old. */
    public boolean seemsOccupied() {
        for (int number = 0; hasHadShards && number < shards.length; number++) {
            Shard shard = shards[number];
            if (shard != null && shard.directory.size() > 0) {
                return true;
            }
        }
        return false;
    }

    public boolean hasShard(int number) {
        return shards[number] != null;
    }

    /**
     * Whether it has a key, even one that has expired. The key is given as text, one character for each byte. Needs
     * every lock, and changes nothing, so a listener may ask.
     */
    public boolean contains(String name) {
        return store.withKey(name, key -> {
            route(key);
            Shard shard = shards[store.shardOf(key)];
            return shard != null && shard.directory.get(key) != 0;
        });
    }

    /** The number of keys with an expiry. */
    public long expiringKeys() {
        return sum(shard -> shard.role() == Role.PASSIVE ? 0 : shard.expiringKeys);
    }

    public boolean hasExpiringFields() {
        return sum(shard -> shard.role() == Role.PASSIVE ? 0 : shard.keysWithExpiringFields) > 0;
    }

    /** The bytes in its records and tables. */
    public long usedBytes() {
        return sum(shard -> shard.account.bytes());
    }

    /** The keyspace's own eviction policy, or the store's if it has none. */
    public EvictionPolicy policy() {
        return pool.policy();
    }

    /** The evictions since the last flush. */
    public long evictedKeys() {
        return counters.get(KeyspaceCounters.Count.EVICTIONS) - evictionsAtFlush;
    }

    void noteFlush() {
        evictionsAtFlush = counters.get(KeyspaceCounters.Count.EVICTIONS);
    }

    public long tableBytes() {
        return sum(shard -> shard.directory.tableBytes());
    }

    /** How much of the tables, from 0 to 1, has been converted to the current definition. */
    public double progress() {
        return liveShards().stream().mapToDouble(Shard::progress).average().orElse(1);
    }

    public List<Segment> segments() {
        return ownShards().flatMap(shard -> shard.directory.segments()).toList();
    }

    /** Measures the searches in its tables, which hold about so many keys. The thread must hold every lock, or none. */
    public ProbeSurvey survey(Access access, long keys) {
        ProbeSurvey survey = new ProbeSurvey(keys);
        for (int shard = 0; shard < shards.length && hasHadShards; shard++) {
            int number = shard;
            access.inShard(
                    number,
                    () -> Stream.ofNullable(ownShard(number))
                            .forEach(own -> survey.add(own.directory.segments().toList())));
        }
        return survey;
    }

    /** Takes a new definition. A keyspace that changes to or from the direct strategy must be empty. */
    void redefine(Definition next, Layout nextLayout) {
        boolean sameRouting = direct == next.config().isDirect();

        definition = next;
        layout = nextLayout;
        direct = next.config().isDirect();
        replicated = next.replicas() > 0;
        store.budgets().assign(this);
        if (!sameRouting) {
            var unused = discardShards();
        } else if (!direct) {
            liveShards().forEach(Shard::adoptLayout);
        }
        reserveCapacity();
    }

    /** Takes the shards of a keyspace that routes keys as this one does, in place of its own. */
    void takeShards(@Nullable Shard[] taken, Layout nextLayout, boolean mustConvert) {
        System.arraycopy(taken, 0, shards, 0, shards.length);
        layout = nextLayout;
        for (Shard shard : liveShards()) {
            hasHadShards = true;
            shard.keyspace = this;
            shard.updateEvictor();
            if (mustConvert) {
                shard.adoptLayout();
            }
        }
        reserveCapacity();
    }

    void join(Budget.Pool next) {
        if (!next.equals(pool)) {
            pool = next;
            sparedPool = store.router.isPartitioned() ? next.budget().poolFor(EvictionPolicy.NOEVICTION) : next;
            liveShards().forEach(Shard::updateEvictor);
        }
    }

    /** The pool that a shard belongs to. Only active shards may be evicted from. */
    Budget.Pool poolOf(int shard) {
        return store.roles[shard] == Role.ACTIVE ? pool : sparedPool;
    }

    void followRoles() {
        liveShards().forEach(Shard::updateEvictor);
        reserveCapacity();
    }

    long evictableBytes() {
        return sum(Shard::evictableBytes);
    }

    /** Makes all shards now if the definition asks for capacity in advance. */
    void reserveCapacity() {
        try {
            for (int shard = 0; shard < shards.length && config().capacity() > 0 && !dropped; shard++) {
                if (store.roles[shard] != Role.PASSIVE) {
                    shard(shard);
                }
            }
        } catch (OutOfRoomException e) {
            // The remaining shards are made on first use.
        }
    }

    /** Makes the shard if there is none yet. */
    Shard shard(int number) {
        Shard shard = shards[number];
        if (shard == null) {
            shard = new Shard(this, number, store.stripeOf(number));
            shards[number] = shard;
            hasHadShards = true;
        }
        return shard;
    }

    /** Discards the shards, and completes when maintenance has freed their memory. */
    CompletableFuture<Void> discardShards() {
        CompletableFuture<?>[] freed = (dropped ? liveShards().stream() : ownShards())
                .map(shard -> discardShard(shard.number))
                .toArray(CompletableFuture[]::new);
        return CompletableFuture.allOf(freed);
    }

    CompletableFuture<?> discardShard(int number) {
        Shard shard = shards[number];
        shards[number] = null;
        return shard == null ? CompletableFuture.completedFuture(true) : shard.discard();
    }

    /** Returns the shard, or null if it has not been made or is only a copy of another store's. */
    @Nullable
    Shard ownShard(int number) {
        return store.roles[number] == Role.PASSIVE ? null : shards[number];
    }

    Stream<Shard> ownShards() {
        return liveShards().stream().filter(shard -> shard.role() != Role.PASSIVE);
    }

    List<Shard> liveShards() {
        return Arrays.stream(shards).filter(Objects::nonNull).toList();
    }

    private long sum(ToLongFunction<Shard> figure) {
        long sum = 0;
        for (Shard shard : shards) {
            sum += shard == null ? 0 : figure.applyAsLong(shard);
        }
        return sum;
    }
}
