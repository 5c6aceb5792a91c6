package io.streu.type.stream;

import io.streu.memory.Allocator;
import io.streu.memory.Bytes;
import io.streu.store.Arena;
import io.streu.store.Structure;
import io.streu.store.Value;
import io.streu.store.ValueOutput;
import io.streu.type.sequence.ChunkTree;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A stream: its entries, its groups, and the counts that outlast the entries. Unlike a collection, it may be empty. */
final class StreamValue extends Structure {
    final StreamEntries entries = new StreamEntries(account);
    final NavigableMap<String, ConsumerGroup> groups = new TreeMap<>();
    StreamId lastId = StreamId.MIN;
    StreamId maxDeletedId = StreamId.MIN;
    long entriesAdded;

    /** The entries that have been trimmed since the stream was last empty. */
    long trimmed;

    /** The trees that the present pass of compacting or freeing has not finished. */
    private @Nullable Deque<ChunkTree> unfinished;

    StreamValue(Arena arena, Allocator allocator) {
        super(StreamType.INSTANCE, arena, allocator);
    }

    /** The stream of a value that is one, or null if it is absent. */
    static @Nullable StreamValue of(Value value) {
        return value.structure() instanceof StreamValue stream ? stream : null;
    }

    long size() {
        return entries.size();
    }

    StreamId firstId() {
        return size() == 0 ? StreamId.MIN : entries.get(0);
    }

    /** The id of the last entry that is still there. */
    StreamId topId() {
        return size() == 0 ? StreamId.MIN : entries.get(size() - 1);
    }

    void append(StreamId id, Bytes body) {
        entries.append(id, body);
        trimmed = size() == 1 ? 0 : trimmed;
        lastId = id;
        entriesAdded++;
    }

    /** Returns the group of this name, which is made if need be. */
    ConsumerGroup group(String name) {
        return groups.computeIfAbsent(name, absent -> new ConsumerGroup(account, name));
    }

    /** The rank of the first entry that a group has not been given. */
    long nextRankFor(ConsumerGroup group) {
        boolean isAsGuessed =
                group.likelyRank < size() && entries.get(group.likelyRank).equals(group.lastId);
        return isAsGuessed ? group.likelyRank + 1 : entries.rankAfter(group.lastId);
    }

    /** How many entries a group has read once it has been given the one with this id, if it had read so many before. */
    long entriesReadAfter(StreamId id, long before) {
        return before != ConsumerGroup.UNKNOWN && !hasGapFrom(id) ? before + 1 : entriesUpTo(id);
    }

    /** The number of entries that a group has not been given, or null if deletions have made that unknown. */
    @Nullable
    Long lagOf(ConsumerGroup group) {
        long read = entriesAdded > 0 && group.entriesRead != ConsumerGroup.UNKNOWN && !hasGapFrom(group.lastId)
                ? group.entriesRead
                : entriesUpTo(group.lastId);
        return read == ConsumerGroup.UNKNOWN ? null : entriesAdded - read;
    }

    /** How many entries were ever added up to an id, where the counts can tell. */
    long entriesUpTo(StreamId id) {
        if (entriesAdded == 0 || id.equals(lastId) || (size() == 0 && lastId.isAfter(id))) {
            return entriesAdded;
        }
        boolean hasNoGap = maxDeletedId.equals(StreamId.MIN) || firstId().isAfter(maxDeletedId);
        return hasNoGap && !id.isAfter(firstId())
                ? entriesAdded - size() + (id.equals(firstId()) ? 1 : 0)
                : ConsumerGroup.UNKNOWN;
    }

    @Override
    public Encoder encoder(ValueOutput output) {
        return new StreamEncoder(this, output);
    }

    @Override
    public boolean compactSome() {
        if (unfinished == null) {
            entries.names.compact();
        }
        return workOnTrees(ChunkTree::compactSome);
    }

    @Override
    protected boolean freeSome() {
        if (!groups.isEmpty() || unfinished == null) {
            // A pass of compacting may be under way, and has left out the trees that it has finished.
            unfinished = trees();
            groups.clear();
        }
        entries.names.free();
        return workOnTrees(ChunkTree::freeSome);
    }

    @Override
    protected Structure newEmpty(Arena target, Allocator allocator) {
        return new StreamValue(target, allocator);
    }

    @Override
    protected void copyInto(Structure empty) {
        StreamValue copy = (StreamValue) empty;
        copy.entries.copyFrom(entries);
        copy.lastId = lastId;
        copy.maxDeletedId = maxDeletedId;
        copy.entriesAdded = entriesAdded;
        copy.trimmed = trimmed;
        groups.forEach((name, group) -> copy.group(name).copyFrom(group));
    }

    /** Whether an entry from this id on may have been deleted. */
    private boolean hasGapFrom(StreamId id) {
        return !maxDeletedId.equals(StreamId.MIN)
                && size() > 0
                && !firstId().isAfter(maxDeletedId)
                && !id.isAfter(maxDeletedId);
    }

    /** Does a slice on one tree, and answers whether the pass goes on. */
    private boolean workOnTrees(Predicate<ChunkTree> slice) {
        Deque<ChunkTree> trees = unfinished == null ? trees() : unfinished;
        if (!slice.test(trees.element())) {
            trees.remove();
        }
        unfinished = trees.isEmpty() ? null : trees;
        return unfinished != null;
    }

    /** The entries' tree comes last, so that it is part of any pass that is under way. */
    private Deque<ChunkTree> trees() {
        Deque<ChunkTree> trees = new ArrayDeque<>();
        for (ConsumerGroup group : groups.values()) {
            trees.add(group.pending.tree);
            group.consumers.values().forEach(consumer -> trees.add(consumer.pending.tree));
        }
        trees.add(entries.tree);
        return trees;
    }
}
