package io.streu.command;

import io.streu.session.Footprint;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** The declaration of a command. Its group fills it in at start-up, and it never changes afterwards. */
public final class Command {
    /** Hints to cluster clients and proxies, in Redis's words. */
    public static final String VARIES = "nondeterministic_output";

    public static final String UNORDERED = "nondeterministic_output_order";
    public static final String SPLIT_BY_KEY = "request_policy:multi_shard";
    public static final String TO_ALL_SHARDS = "request_policy:all_shards";
    public static final String ALL_SUCCEED = "response_policy:all_succeeded";
    public static final String SUMMED = "response_policy:agg_sum";

    /** The name in lower case. A subcommand's name is like {@code config|get}. */
    public final String name;

    public final CommandGroup group;

    /** The number of arguments, counting the name. As in Redis, a negative arity -n means at least n. */
    public final int arity;

    public final List<KeyRange> keyRanges = new ArrayList<>();
    public final CommandTable subcommands = new CommandTable();
    public final Set<Flag> flags = EnumSet.noneOf(Flag.class);
    public String syntax = "";
    public String summary = "";
    public List<String> tips = List.of();
    Consumer<Call> handler = call -> {
        throw call.wrongArity();
    };

    BiPredicate<Call, Integer> secrets = (call, index) -> false;

    /** Those of the {@link #keyRanges} whose indexes are fixed, as one. */
    public KeyRange keys = KeyRange.NONE;

    /** The index of the key of a command that always has just one, and otherwise 0. */
    int onlyKey;

    /** The other ranges. */
    private KeyRange[] movableKeys = {};

    private boolean movableKeysReplace;

    /** The use of each of the {@link #keyRanges}. */
    final List<KeyUse> keyUses = new ArrayList<>();

    KeyUse.@Nullable Chooser keyUseChooser;

    /** Copies of flags that every request checks. */
    final boolean locksAll;

    public final boolean needsRoom;
    public final boolean writes;

    /** Whether the command takes constant time when its request is small. */
    final boolean isQuick;

    /** The command's index in the statistics. */
    public final int number;

    /** Whether the command reads or writes keys, though it may name none. */
    public final boolean usesData;

    /** The command's flags as the bits of a {@link Footprint}. */
    final int traits;

    Command(CommandGroup group, String name, int arity, Flag... flags) {
        this.group = group;
        this.name = name;
        this.arity = arity;
        this.flags.addAll(List.of(flags));
        this.locksAll = has(Flag.LOCKS_ALL);
        this.writes = has(Flag.WRITE);
        this.isQuick = (has(Flag.FAST) && !locksAll) || has(Flag.QUICK);
        this.number = group.table().nextNumber();
        this.usesData = (writes || has(Flag.READONLY)) && !has(Flag.ADMIN);
        this.needsRoom = has(Flag.DENYOOM);
        this.traits = (has(Flag.NO_AUTH) ? 0 : Footprint.NEEDS_USER)
                | (has(Flag.LOADING) ? 0 : Footprint.NEEDS_LOADED_STORE)
                | (usesData ? Footprint.USES_DATA : 0)
                | (writes ? Footprint.WRITES : 0)
                | (has(Flag.SELECTS) ? Footprint.SELECTS | Footprint.CROSSES_KEYSPACES : 0)
                | (locksAll ? Footprint.CROSSES_KEYSPACES : 0)
                | (has(Flag.LOCKS_EACH) ? Footprint.LOCKS_EACH_SHARD : 0)
                | (has(Flag.RUNS_SCRIPT) ? Footprint.RUNS_SCRIPT : 0)
                | (has(Flag.MAY_REPLICATE) ? Footprint.MAY_REPLICATE : 0)
                | (has(Flag.PUBSUB) ? Footprint.PUBLISHES : 0);
    }

    /** The arguments after the name, in the notation of {@link Syntax}. */
    public Command takes(String syntax) {
        this.syntax = syntax;
        return this;
    }

    public Command key(int index, String use) {
        return keys(index, index, 1, use);
    }

    /** A range with fixed indexes must begin where the one before it ends. */
    public Command keys(int first, int last, int step, String use) {
        return add(new KeyRange(first, last, step, use, null));
    }

    /** Declares the keys that follow a keyword, which is looked for from an index on. */
    public Command keysAfter(KeyRange.Keyword keyword, int from, int last, String use) {
        return add(new KeyRange(from, last, 1, use, keyword));
    }

    /** Says that a request with keys after a keyword has no key at the fixed index. */
    public Command inPlaceOfFixedKey() {
        movableKeysReplace = true;
        return this;
    }

    /** Says that the options of a request decide what it does with its key. */
    public Command usesKeyAs(KeyUse.Chooser chooser) {
        keyUseChooser = chooser;
        return this;
    }

    public Command tips(String... tips) {
        this.tips = List.of(tips);
        return this;
    }

    /** Says which arguments, by their index, the slow log and the monitors must not see. */
    public Command hides(BiPredicate<Call, Integer> isSecret) {
        secrets = isSecret;
        return this;
    }

    public Command does(String summary, Consumer<Call> handler) {
        this.summary = summary;
        this.handler = handler;
        return this;
    }

    public Command subcommand(String word, int arity, Flag... flags) {
        Command subcommand = new Command(group, name + "|" + word, arity, flags);
        subcommands.add(word, subcommand);
        return subcommand;
    }

    public boolean has(Flag flag) {
        return flags.contains(flag);
    }

    public boolean accepts(int arguments) {
        return arity < 0 ? arguments >= -arity : arguments == arity;
    }

    /** Whether it does nothing but hold subcommands. */
    public boolean isContainer() {
        return arity == -2 && !subcommands.isEmpty();
    }

    /** As a user types it, such as {@code CONFIG GET parameter ...}. */
    public String usage() {
        return (name.replace('|', ' ').toUpperCase(Locale.ROOT) + " " + syntax).strip();
    }

    public boolean hasMovableKeys() {
        return movableKeys.length > 0;
    }

    /** Visits the index of each key, counted from the start of a request that is {@code count} arguments from {@code start} on. */
    void forEachKey(Arguments arguments, int start, int count, IntConsumer visitor) {
        if (hasFixedKeys(arguments, start, count)) {
            visit(keys, arguments, start, count, visitor);
        }
        for (KeyRange range : movableKeys) {
            visit(range, arguments, start, count, visitor);
        }
    }

    boolean hasFixedKeys(Arguments arguments, int start, int count) {
        return !movableKeysReplace || movableKeys[0].begin(arguments, start, count) == count;
    }

    private static void visit(KeyRange range, Arguments arguments, int start, int count, IntConsumer visitor) {
        int begin = range.begin(arguments, start, count);
        for (int i = begin, end = range.end(arguments, start, count, begin); i < end; i += range.step()) {
            visitor.accept(i);
        }
    }

    private Command add(KeyRange range) {
        keyRanges.add(range);
        keyUses.add(KeyUse.of(range.use()));
        if (range.isMovable()) {
            flags.add(Flag.MOVABLEKEYS);
            movableKeys = keyRanges.stream().filter(KeyRange::isMovable).toArray(KeyRange[]::new);
        } else {
            keys = new KeyRange(keyRanges.getFirst().first(), range.last(), range.step(), "", null);
        }
        onlyKey = !hasMovableKeys() && keys.first() == keys.last() ? keys.first() : 0;
        return this;
    }
}
