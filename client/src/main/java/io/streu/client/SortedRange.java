package io.streu.client;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A part of a sorted set, by rank, by score or by the members' bytes. Both bounds are included unless a method excludes one. Immutable. */
public final class SortedRange {
    private enum Kind {
        RANK,
        SCORE,
        LEX
    }

    /** The value is null if there is no bound, which only a range of members can say. */
    @SuppressWarnings("ArrayRecordComponent") // Nobody changes or compares it.
    private record Bound(byte @Nullable [] value, boolean isExcluded) {
        static Bound of(@Nullable Object value) {
            return new Bound(value == null ? null : Request.bytesOf(value).clone(), false);
        }

        byte[] word(Kind kind, String unbounded) {
            if (value == null) {
                return Request.bytesOf(unbounded);
            }
            byte[] prefix = Request.bytesOf(isExcluded ? "(" : kind == Kind.LEX ? "[" : "");
            return ByteBuffer.allocate(prefix.length + value.length)
                    .put(prefix)
                    .put(value)
                    .array();
        }
    }

    private final Kind kind;
    private final Bound min;
    private final Bound max;
    private final boolean isReversed;
    private final List<Object> limit;

    private SortedRange(Kind kind, Bound min, Bound max, boolean isReversed, List<Object> limit) {
        this.kind = kind;
        this.min = min;
        this.max = max;
        this.isReversed = isReversed;
        this.limit = limit;
    }

    public static SortedRange all() {
        return byRank(0, -1);
    }

    /** The first member has the rank 0, and the last -1. */
    public static SortedRange byRank(long start, long stop) {
        return of(Kind.RANK, start, stop);
    }

    /** A bound may be infinite. */
    public static SortedRange byScore(double min, double max) {
        return of(Kind.SCORE, min, max);
    }

    /** Compares members as text, in a set whose scores are all equal. A null is no bound. */
    public static SortedRange byLex(@Nullable String min, @Nullable String max) {
        return of(Kind.LEX, min, max);
    }

    /** Compares the bytes that the codec makes of members, in a set whose scores are all equal. A null is no bound. */
    public static <V> SortedRange byLex(Codec<V> codec, @Nullable V min, @Nullable V max) {
        return of(Kind.LEX, min == null ? null : codec.encode(min), max == null ? null : codec.encode(max));
    }

    public SortedRange excludingMin() {
        requireNotByRank("exclude a bound");
        return new SortedRange(kind, new Bound(min.value(), true), max, isReversed, limit);
    }

    public SortedRange excludingMax() {
        requireNotByRank("exclude a bound");
        return new SortedRange(kind, min, new Bound(max.value(), true), isReversed, limit);
    }

    /** Goes from the highest member to the lowest. Ranks then count from the highest, while a minimum stays the minimum. */
    public SortedRange reversed() {
        return new SortedRange(kind, min, max, !isReversed, limit);
    }

    /** Skips so many members, and takes at most {@code count} of the rest. A negative count takes all. */
    public SortedRange limit(long offset, long count) {
        requireNotByRank("have a limit");
        return new SortedRange(kind, min, max, isReversed, List.of("LIMIT", offset, count));
    }

    /** Returns the arguments of ZRANGE. */
    List<Object> words() {
        List<Object> words = new ArrayList<>(bounds());
        if (kind != Kind.RANK) {
            if (isReversed) {
                Collections.reverse(words);
            }
            words.add("BY" + kind);
        }
        if (isReversed) {
            words.add("REV");
        }
        words.addAll(limit);
        return words;
    }

    /** Returns the arguments of the commands that count and remove, which know no direction and no limit. */
    List<Object> plainBounds() {
        if (isReversed || !limit.isEmpty()) {
            throw new IllegalArgumentException("a range to count or remove cannot be reversed or have a limit");
        }
        return bounds();
    }

    String countCommand() {
        requireNotByRank("be counted");
        return kind == Kind.LEX ? "ZLEXCOUNT" : "ZCOUNT";
    }

    String removeCommand() {
        return "ZREMRANGEBY" + kind;
    }

    private static SortedRange of(Kind kind, @Nullable Object min, @Nullable Object max) {
        return new SortedRange(kind, Bound.of(min), Bound.of(max), false, List.of());
    }

    private List<Object> bounds() {
        return List.of(min.word(kind, "-"), max.word(kind, "+"));
    }

    private void requireNotByRank(String action) {
        if (kind == Kind.RANK) {
            throw new IllegalArgumentException("a range of ranks cannot " + action);
        }
    }
}
