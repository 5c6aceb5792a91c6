package io.streu.store;

import static io.streu.store.Definition.require;
import static java.util.Objects.requireNonNull;

import io.streu.memory.Account;
import io.streu.memory.OutOfRoomException;
import io.streu.table.Layout;
import io.streu.table.TableConfig;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The keyspaces of a store. Any thread may look one up; a change needs every lock.
 *
 * <p>A refused change throws {@link IllegalArgumentException} or {@link OutOfRoomException}, and has changed nothing.
 */
public final class Keyspaces {
    /** The default number of Redis-style databases: keyspaces that always exist, and whose names are their numbers. */
    public static final int DEFAULT_DATABASES = 16;

    public static final int MAX_DATABASES = 4096;

    public static final int MAX_NAMED = 4096;

    public static final int MAX_NAME_LENGTH = 64;

    /** A name never looks like a number, and is safe to print in a log, a label or INFO. */
    private static final Pattern NAME = Pattern.compile("[A-Za-z_][\\w.:-]{0," + (MAX_NAME_LENGTH - 1) + "}");

    private final Store store;
    private final Definition defaults;
    private final int databases;
    private final RandomGenerator random;
    private final Map<Integer, Keyspace> byNumber = new ConcurrentSkipListMap<>();
    private final Map<String, Keyspace> byName = new ConcurrentHashMap<>();

    /**
     * Numbers are not reused, so that a client that reconnects cannot select a different keyspace by its old number.
     */
    private final AtomicInteger nextNumber = new AtomicInteger();

    /** Corrections to the sums of the counters: the counts of dropped keyspaces, minus the sums at the last reset. */
    private final long[] countOffsets = new long[KeyspaceCounters.Count.values().length];

    private boolean anyDirect;
    private boolean anyReplicated;

    Keyspaces(Store store, Definition defaults, int databases, RandomGenerator random) {
        defaults.requireFit(store.router.isPartitioned());
        this.databases = databases;
        this.store = store;
        this.defaults = defaults;
        this.random = random;
        for (int number = 0; number < databases; number++) {
            add(number, Integer.toString(number), defaults);
        }
    }

    public static boolean isValidName(String name) {
        return NAME.matcher(name).matches();
    }

    /** All keyspaces, in the order of their numbers. */
    public List<Keyspace> all() {
        return List.copyOf(byNumber.values());
    }

    /** Database 0. */
    public Keyspace first() {
        return requireNonNull(byNumber.get(0));
    }

    public @Nullable Keyspace numbered(int number) {
        return byNumber.get(number);
    }

    public @Nullable Keyspace named(String name) {
        return byName.get(name);
    }

    public boolean hasEverHadNames() {
        return nextNumber.get() > databases;
    }

    /** The sum over all keyspaces, dropped ones included, since the last {@link #resetTotals}. */
    public synchronized long total(KeyspaceCounters.Count count) {
        return countOffsets[count.ordinal()]
                + byNumber.values().stream()
                        .mapToLong(keyspace -> keyspace.counters().get(count))
                        .sum();
    }

    public synchronized void resetTotals() {
        for (KeyspaceCounters.Count count : KeyspaceCounters.Count.values()) {
            countOffsets[count.ordinal()] -= total(count);
        }
    }

    /** Whether a key may have other locks in one keyspace than in another. Needs any one lock. */
    public boolean hasEverHadDirect() {
        return anyDirect;
    }

    /** The definition of a keyspace that sets nothing. */
    public Definition defaults() {
        return defaults;
    }

    /** Whether any keyspace is replicated, or ever has been. Needs any one lock. */
    public boolean hasEverHadReplicas() {
        return anyReplicated;
    }

    public boolean isInCluster() {
        return store.router.isPartitioned();
    }

    public int databases() {
        return databases;
    }

    public int nextNumber() {
        return nextNumber.get();
    }

    /** Leaves the numbers below this one unused, if they are not taken yet. */
    public void skipTo(int number) {
        nextNumber.accumulateAndGet(number, Math::max);
    }

    /** The keyspaces that have a name, and the databases that have been altered. */
    public List<Keyspace> defined() {
        return all().stream()
                .filter(keyspace ->
                        keyspace.number() >= databases || !keyspace.definition().equals(defaults))
                .toList();
    }

    /** The settings are as for {@link Definition#with}. */
    public Keyspace create(String name, List<String> settings) {
        return create(name, defaults.with(settings));
    }

    public Keyspace create(String name, Definition definition) {
        checkCreate(name, definition);
        return define(nextNumber.get(), name, definition);
    }

    public void checkCreate(String name, Definition definition) {
        require(!byName.containsKey(name), "keyspace '" + name + "' already exists");
        requireNew(name, byName.size() - databases);
        require(nextNumber.get() < Integer.MAX_VALUE, "the keyspace numbers are used up");
        definition.requireFit(store.router.isPartitioned());
        requireRoom(definition.config().capacity() > 0 ? estimateBytes(newLayout(definition), 0) : 0, definition, null);
    }

    /** Checks that a new keyspace has a valid name, and that there is room for it beside the named ones that exist. */
    public static void requireNew(String name, int named) {
        require(
                isValidName(name),
                "a keyspace's name is 1 to 64 letters, digits and _ . : - and starts with a letter or _");
        require(named < MAX_NAMED, "there can be at most " + MAX_NAMED + " named keyspaces");
    }

    /** Takes the new definition at once, and leaves the conversion of the tables to maintenance. */
    public void alter(Keyspace keyspace, List<String> settings) {
        alter(keyspace, keyspace.definition().with(settings));
    }

    public void alter(Keyspace keyspace, Definition definition) {
        checkAlter(keyspace, definition);
        define(keyspace.number(), keyspace.name(), definition);
    }

    public void checkAlter(Keyspace keyspace, Definition definition) {
        definition.requireFit(store.router.isPartitioned());
        TableConfig from = keyspace.config();
        TableConfig to = definition.config();
        if (keyspace.size() > 0) {
            require(from.isDirect() == to.isDirect(), "direct can be set or left only while the keyspace is empty");
            require(
                    !to.isDirect() || to.universe() >= from.universe(),
                    "the UNIVERSE of direct can shrink only while the keyspace is empty");
        }
        boolean sameTables = to.isDirect() || to.equals(from);
        requireRoom(
                sameTables
                        ? 0
                        : estimateBytes(keyspace.layout.changedTo(to, random), keyspace.size()) - keyspace.tableBytes(),
                definition,
                keyspace);
    }

    /** Makes or alters a keyspace with no check, as a cluster has decided. Tables for which there is no room wait. */
    public Keyspace define(int number, String name, Definition definition) {
        Keyspace keyspace = byNumber.get(number);
        if (keyspace == null) {
            keyspace = add(number, name, definition);
            store.budgets().assign(keyspace);
            keyspace.reserveCapacity();
        } else if (definition.equals(keyspace.definition()) && store.router.isPartitioned()) {
            return keyspace;
        } else {
            keyspace.redefine(definition, keyspace.layout.changedTo(definition.config(), random));
        }
        anyDirect |= keyspace.isDirect();
        anyReplicated |= keyspace.isReplicated();
        store.changes.increment();
        return keyspace;
    }

    /**
     * Exchanges the keys of two keyspaces, shard by shard. Each keeps its number, name and definition, and maintenance
     * converts the tables that it gets. A cluster's store cannot do this.
     */
    public void swap(Keyspace first, Keyspace second) {
        if (first != second) {
            Layout firstLayout = planTransfer(second, first);
            Layout secondLayout = planTransfer(first, second);
            boolean mustConvert = needsConversion(first, second);
            @Nullable Shard[] firstShards = first.shards.clone();
            first.takeShards(second.shards, firstLayout, mustConvert);
            second.takeShards(firstShards, secondLayout, mustConvert);
            for (ChangeListener listener : store.listeners) {
                listener.afterSwap(first, second);
            }
        }
        store.changes.increment();
    }

    /** Removes a keyspace at once. Its memory is freed in the background. */
    public void drop(Keyspace keyspace) {
        requireDroppable(keyspace.number(), databases);
        store.changes.increment();
        synchronized (this) {
            byNumber.remove(keyspace.number());
            for (KeyspaceCounters.Count count : KeyspaceCounters.Count.values()) {
                countOffsets[count.ordinal()] += keyspace.counters().get(count);
            }
        }
        byName.remove(keyspace.name());
        keyspace.dropped = true;
        var unused = store.flush(keyspace);
        store.budgets().assign(keyspace);
    }

    public static void requireDroppable(int number, int databases) {
        require(
                number >= databases,
                "databases 0 to " + (databases - 1) + " cannot be dropped; use FLUSHDB to empty one");
    }

    private Keyspace add(int number, String name, Definition definition) {
        Keyspace keyspace = new Keyspace(store, number, name, definition, newLayout(definition));
        byNumber.put(number, keyspace);
        byName.put(name, keyspace);
        skipTo(number + 1);
        anyDirect |= keyspace.isDirect();
        return keyspace;
    }

    /**
     * Checks that the target could take the source's keys in place of its own, and returns the layout for them there.
     * That follows from the source's layout, which has counted their ranks.
     */
    private Layout planTransfer(Keyspace source, Keyspace target) {
        require(
                source.isDirect() == target.isDirect(),
                "a direct keyspace can be swapped only with another direct one");
        require(
                !target.isDirect()
                        || source.size() == 0
                        || target.config().universe() >= source.config().universe(),
                "keyspace '" + target.name() + "' has a smaller UNIVERSE than '" + source.name()
                        + "', which is not empty");
        Layout layout = source.config().equals(target.config())
                ? source.layout
                : source.layout.changedTo(target.config(), random);
        long growth = needsConversion(source, target) ? estimateBytes(layout, source.size()) - source.tableBytes() : 0;
        store.budgets().requireRoomToSwap(source, target, source.usedBytes() + Math.max(0, growth));
        return layout;
    }

    /** Direct tables are the same in any universe. */
    private static boolean needsConversion(Keyspace source, Keyspace target) {
        return !target.isDirect() && !source.config().equals(target.config());
    }

    private Layout newLayout(Definition definition) {
        return new Layout(definition.config(), store.router.shards(), random);
    }

    /** Throws unless the bytes are free. Memory that other keyspaces' conversions will still take counts as used. */
    private void requireRoom(long bytes, Definition definition, @Nullable Keyspace asking) {
        long free = store.budgets().freeBytesUnder(definition, asking);
        if (bytes <= 0) {
            return;
        }
        for (Keyspace other : byNumber.values()) {
            boolean competes =
                    definition.budgetBytes() == 0 && other.definition().budgetBytes() == 0;
            if (other != asking
                    && competes
                    && other.progress() < 1
                    && !other.config().isDirect()) {
                free -= Math.max(0, estimateBytes(other.layout, other.size()) - other.tableBytes());
            }
        }
        if (bytes > Math.max(0, free)) {
            throw new OutOfRoomException(
                    "the tables would need about " + bytes + " more bytes, and " + Math.max(0, free) + " are free");
        }
    }

    private long estimateBytes(Layout layout, long keys) {
        Stripe stripe = store.stripes[0];
        return layout.estimateBytes(keys, new Account(stripe.arena.allocator), stripe.arena.rebuilder.workspace());
    }
}
