package io.streu.type.sortedset;

import static io.streu.command.Flag.BLOCKING;
import static io.streu.command.Flag.DENYOOM;
import static io.streu.command.Flag.FAST;
import static io.streu.command.Flag.NOSCRIPT;
import static io.streu.command.Flag.READONLY;
import static io.streu.command.Flag.WRITE;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.KeyChanges;
import io.streu.command.KeyRange;
import io.streu.command.args.Blocking;
import io.streu.command.args.Doubles;
import io.streu.command.args.MultiPop;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.type.collection.CollectionType;
import io.streu.type.collection.MemberCommands;
import io.streu.type.collection.Members;
import io.streu.type.collection.SortedMembers;
import org.jspecify.annotations.Nullable;

/** Adding, removing and looking up the members of a sorted set. */
public final class SortedSetCommands {
    private static final Event ZREM = new Event('z', "zrem");
    private static final Event ZPOPMIN = new Event('z', "zpopmin");
    private static final Event ZPOPMAX = new Event('z', "zpopmax");
    private static final String TAKEN = "RW access delete";
    private static final String MULTI_POP_SYNTAX = "numkeys key ... <MIN|MAX> [COUNT count]";

    private SortedSetCommands() {}

    public static void declare(CommandGroup group) {
        group.add("zadd", -4, WRITE, DENYOOM, FAST)
                .takes("key [NX|XX] [GT|LT] [CH] [INCR] (score member) ...")
                .key(1, "RW update")
                .does("Sets the scores of members, and returns how many are new.", call -> zadd(call, 0));
        group.add("zincrby", 4, WRITE, DENYOOM, FAST)
                .takes("key amount member")
                .key(1, "RW access update")
                .does("Adds to a member's score.", call -> zadd(call, ScoreUpdates.INCR));
        group.add("zrem", -3, WRITE, FAST)
                .takes("key member ...")
                .key(1, "RW delete")
                .does(
                        "Removes members and returns how many there were.",
                        call -> MemberCommands.remove(call, call.write(1, SortedSetType.INSTANCE), ZREM));
        group.add("zcard", 2, READONLY, FAST)
                .takes("key")
                .key(1, "RO")
                .does(
                        "Returns the number of members.",
                        call -> call.reply.integer(members(call).size()));
        reader(group, "zscore", 3, "key member")
                .does(
                        "Returns a member's score.",
                        call -> writeScore(call, members(call).get(call.arg(2))));
        reader(group, "zmscore", -3, "key member ...")
                .does("Returns the scores of members.", SortedSetCommands::zmscore);
        reader(group, "zrank", 3, "key member")
                .does("Returns a member's rank, counted from the lowest score.", call -> zrank(call, false));
        reader(group, "zrevrank", 3, "key member")
                .does("Returns a member's rank, counted from the highest score.", call -> zrank(call, true));
        group.add("zrandmember", -2, READONLY)
                .takes("key [count [WITHSCORES]]")
                .key(1, "RO access")
                .tips(Command.VARIES)
                .does(
                        "Returns members at random. A negative count allows repeats.",
                        call -> MemberCommands.pickWithValues(
                                call, "withscores", () -> members(call), score -> writeScore(call, score)));
        group.add("zscan", -3, READONLY)
                .takes("key cursor [MATCH pattern] [COUNT count]")
                .key(1, "RO access")
                .tips(Command.VARIES)
                .does(
                        "Returns some members with their scores, and a cursor from which to go on.",
                        SortedSetCommands::zscan);
        declarePops(group, "min", "lowest", true);
        declarePops(group, "max", "highest", false);
        group.add("zmpop", -4, WRITE)
                .takes(MULTI_POP_SYNTAX)
                .keys(2, KeyRange.COUNTED, 1, TAKEN)
                .does("Pops members from the first of the sorted sets that has any.", call -> multiPop(call, false));
        group.add("bzmpop", -5, WRITE, BLOCKING)
                .takes("timeout " + MULTI_POP_SYNTAX)
                .keys(3, KeyRange.COUNTED, 1, TAKEN)
                .does("As ZMPOP, but waits for a member.", call -> multiPop(call, true));
    }

    static SortedMembers members(Call call) {
        return SortedMembers.of(call.read(1, SortedSetType.INSTANCE));
    }

    /** Announces so many members, and returns their writer. With scores, RESP3 has an array for each. */
    static Members.Visitor beginMembers(Call call, long count, boolean withScores) {
        boolean nested = withScores && call.reply.isResp3();
        call.reply.array(withScores && !nested ? 2 * count : count);
        return withScores ? scoredWriter(call, nested) : (member, score) -> call.reply.bulk(member);
    }

    private static Command reader(CommandGroup group, String name, int arity, String syntax) {
        return group.add(name, arity, READONLY, FAST).takes(syntax).key(1, "RO access");
    }

    private static void declarePops(CommandGroup group, String end, String adjective, boolean isLowest) {
        group.add("zpop" + end, -2, WRITE, FAST)
                .takes("key [count]")
                .key(1, TAKEN)
                .does(
                        "Removes the members with the " + adjective + " scores and returns them.",
                        call -> pop(call, isLowest));
        group.add("bzpop" + end, -3, WRITE, NOSCRIPT, BLOCKING, FAST)
                .takes("key ... timeout")
                .keys(1, -2, 1, TAKEN)
                .does(
                        "Waits until one of the sorted sets has a member, and pops that with the " + adjective
                                + " score.",
                        call -> blockingPop(call, isLowest));
    }

    private static void zadd(Call call, int implied) {
        int options = implied;
        int index = 2;
        for (int option; (option = ScoreUpdates.optionAt(call, index)) != 0; index++) {
            options |= option;
        }
        int first = index;
        if (first == call.count() || (call.count() - first) % 2 != 0) {
            throw CommandException.syntax();
        }
        double[] scores = new double[(call.count() - first) / 2];
        if (Integer.bitCount(options & (ScoreUpdates.NX | ScoreUpdates.XX)) > 1) {
            throw CommandException.because("XX and NX options at the same time are not compatible");
        }
        if (Integer.bitCount(options & (ScoreUpdates.NX | ScoreUpdates.GT | ScoreUpdates.LT)) > 1) {
            throw CommandException.because("GT, LT, and/or NX options at the same time are not compatible");
        }
        if ((options & ScoreUpdates.INCR) != 0 && scores.length > 1) {
            throw CommandException.because("INCR option supports a single increment-element pair");
        }
        for (int pair = 0; pair < scores.length; pair++) {
            scores[pair] = Doubles.argument(call, first + 2 * pair);
        }
        ScoreUpdates.apply(call, options, scores, pair -> call.arg(first + 2 * pair + 1));
    }

    private static void zmscore(Call call) {
        Members members = members(call);
        call.reply.array(call.count() - 2);
        for (int i = 2; i < call.count(); i++) {
            writeScore(call, members.get(call.arg(i)));
        }
    }

    /** From a packed set, Redis gives even a very large whole score with all its digits. */
    private static void zscan(Call call) {
        boolean isPacked = call.find(1).structure() == null;
        MemberCommands.scan(
                call,
                () -> members(call),
                (member, value) -> {
                    double score = Scores.decode(value);
                    boolean isInteger = isPacked && Math.abs(score) <= 0x1p62 && score == Math.rint(score);
                    call.reply.pair(member, isInteger ? call.bytesOf((long) score) : Doubles.spell(call, score));
                },
                2);
    }

    private static void zrank(Call call, boolean reverse) {
        SortedMembers members = members(call);
        Bytes member = call.arg(2);
        double score = Scores.of(members, member);
        if (Double.isNaN(score)) {
            call.reply.nil();
        } else {
            long rank = members.countBefore(
                    Scores.sortKey(score), Scores.sortKey(score), other -> other.compareContent(member) < 0);
            call.reply.integer(reverse ? members.size() - 1 - rank : rank);
        }
    }

    private static void pop(Call call, boolean isLowest) {
        if (call.count() > 3) {
            throw CommandException.syntax();
        }
        long wanted = call.count() == 3 ? call.integerFrom(0, 2, "value is out of range, must be positive") : 1;
        Entry set = call.write(1, SortedSetType.INSTANCE);
        long count = Math.min(wanted, Members.of(set).size());
        boolean nested = call.count() == 3 && call.reply.isResp3();
        call.reply.array(nested ? count : 2 * count);
        take(call, set, isLowest, count, nested);
    }

    private static void blockingPop(Call call, boolean isLowest) {
        int last = call.count() - 1;
        int key = Blocking.firstOfType(call, 1, last, SortedSetType.INSTANCE, Blocking.timeoutInSeconds(call, last));
        if (key == Blocking.NOTHING) {
            call.reply.nilArray();
            return;
        }
        call.reply.array(3);
        call.reply.bulk(call.arg(key));
        take(call, call.write(key, SortedSetType.INSTANCE), isLowest, 1, false);
    }

    private static void multiPop(Call call, boolean blocks) {
        MultiPop pop = MultiPop.find(call, blocks, SortedSetType.INSTANCE, "min", "max");
        if (pop.index() == Blocking.NOTHING) {
            call.reply.nilArray();
            return;
        }
        Entry set = call.write(pop.index(), SortedSetType.INSTANCE);
        long count = Math.min(pop.count(), Members.of(set).size());
        call.reply.array(2);
        call.reply.bulk(call.arg(pop.index()));
        call.reply.array(count);
        take(call, set, pop.isFromStart(), count, true);
    }

    /** Writes and removes so many members from an end. */
    private static void take(Call call, Entry set, boolean isLowest, long count, boolean nested) {
        Members.Visitor writer = scoredWriter(call, nested);
        for (long i = 0; i < count; i++) {
            CollectionType.removeAt(set, isLowest ? 0 : Members.of(set).size() - 1, writer);
        }
        if (count > 0) {
            KeyChanges.notifyRemoval(call, isLowest ? ZPOPMIN : ZPOPMAX, set);
        }
    }

    private static Members.Visitor scoredWriter(Call call, boolean nested) {
        return (member, score) -> {
            if (nested) {
                call.reply.array(2);
            }
            call.reply.bulk(member);
            writeScore(call, score);
        };
    }

    private static void writeScore(Call call, @Nullable Bytes score) {
        if (score == null) {
            call.reply.nil();
        } else {
            Doubles.reply(call, Scores.decode(score));
        }
    }
}
