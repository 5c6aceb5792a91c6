package io.streu.type.sortedset;

import io.streu.command.Call;
import io.streu.command.args.Doubles;
import io.streu.command.args.IndexRange;
import io.streu.memory.Bytes;
import io.streu.store.Effect;
import io.streu.store.Entry;
import io.streu.store.Value;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.Members;
import io.streu.type.collection.Packing;
import io.streu.type.sequence.Decoders;
import java.io.IOException;
import java.util.List;
import java.util.Set;

/** The sorted set: distinct members, in the order of their scores and then of their bytes. */
public final class SortedSetType extends CollectionType {
    public static final SortedSetType INSTANCE = new SortedSetType();

    /** The RDB numbers: members with scores in text or in binary, and the two containers of members and scores. */
    private static final int TEXTUAL = 3;

    private static final int BINARY = 5;
    private static final int ZIPLIST = 12;
    private static final int LISTPACK = 17;

    /** These stand in place of the length of a score's text. */
    private static final int INFINITY = 254;

    private static final int MINUS_INFINITY = 255;

    private static final Effect.Kind SCORE = new Effect.Kind(35, "SCORE", 0, 2, (set, effect) -> {
        if (effect.string(1).length() > Long.BYTES || Double.isNaN(Scores.decode(effect.string(1)))) {
            throw new IllegalArgumentException("a score is not a number");
        }
        INSTANCE.put(set, effect.string(0), effect.string(1));
    });

    /** While a partition is being copied a set may be incomplete, so the ranks are cut to fit it. */
    private static final Effect.Kind RANKS = new Effect.Kind(46, "RANKS", 2, 0, (set, effect) -> {
        long to = Math.clamp(effect.number(1), 0, Members.of(set).size());
        remove(set, new IndexRange(Math.clamp(effect.number(0), 0, to), to));
    });

    private static final List<Effect.Kind> EFFECTS = List.of(SCORE, REMOVAL, RANKS);

    private SortedSetType() {}

    /** Removes the members with some ranks. It never fails. */
    static void remove(Value set, IndexRange ranks) {
        removeRanks(set, ranks.from(), ranks.to(), RANKS);
    }

    /** Gives a member of a sorted set or of an absent value a score. It uses the call's scratch. */
    public static void put(Call call, Value set, Bytes member, double score) {
        INSTANCE.put(set, member, Scores.encode(score, call.scratch(Long.BYTES)));
    }

    @Override
    public String name() {
        return "zset";
    }

    @Override
    public int code() {
        return BINARY;
    }

    @Override
    public Set<Integer> otherCodes() {
        return Set.of(TEXTUAL, ZIPLIST, LISTPACK);
    }

    @Override
    public List<Effect.Kind> effects() {
        return EFFECTS;
    }

    /** Tools know the large form by Redis's name for it. */
    @Override
    public String encoding(Value value) {
        return value.structure() == null ? "listpack" : "skiplist";
    }

    @Override
    protected boolean hasValues() {
        return true;
    }

    @Override
    protected boolean isSorted() {
        return true;
    }

    @Override
    protected long sortKey(Bytes value) {
        return Scores.sortKey(Scores.decode(value));
    }

    @Override
    protected Effect.Kind putEffect() {
        return SCORE;
    }

    @Override
    protected boolean mayPack(Packing packing, boolean areIntegers, long members, int nameBytes, int valueBytes) {
        return members <= packing.sortedEntries() && nameBytes <= packing.sortedBytes();
    }

    @Override
    protected Sink beginEncoding(ValueOutput output, long size, long deadline) {
        output.length(size);
        return (member, score, expiresAt) -> {
            output.string(member);
            output.littleEndian(Double.doubleToRawLongBits(Scores.decode(score)), Long.BYTES);
        };
    }

    @Override
    protected Decoder decoder(int code, Sink sink) {
        return switch (code) {
            case BINARY ->
                Decoders.counted(input -> accept(
                        input.keep(input.name()),
                        Double.longBitsToDouble(input.littleEndian(Long.BYTES)),
                        input,
                        sink));
            case TEXTUAL -> Decoders.counted(input -> accept(input.keep(input.name()), readText(input), input, sink));
            default ->
                Decoders.packed(
                        code == ZIPLIST ? ValueInput.Container.ZIPLIST : ValueInput.Container.LISTPACK,
                        (member, input) -> accept(
                                input.keep(member), Doubles.parseLeniently(Decoders.nextElement(input)), input, sink));
        };
    }

    private static double readText(ValueInput input) throws IOException {
        int length = (int) input.littleEndian(1) & 0xff;
        return switch (length) {
            case INFINITY -> Double.POSITIVE_INFINITY;
            case MINUS_INFINITY -> Double.NEGATIVE_INFINITY;
            default -> Doubles.parseLeniently(input.raw(length));
        };
    }

    private static void accept(Bytes member, double score, ValueInput input, Sink sink) throws IOException {
        if (Double.isNaN(score)) {
            throw input.corrupt("a score is not a number");
        }
        sink.accept(member, Scores.encode(score, input.scratch(Long.BYTES)), Entry.NEVER);
    }
}
