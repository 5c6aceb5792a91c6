package io.streu.type.sortedset;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.args.Doubles;
import io.streu.memory.Bytes;
import io.streu.session.Event;
import io.streu.store.Entry;
import io.streu.type.collection.Members;
import io.streu.type.collection.Puts;
import java.util.List;
import java.util.function.IntFunction;

/** The work of ZADD and of the commands like it: scores for some members, under the conditions that its options set. */
public final class ScoreUpdates implements Puts {
    /** ZADD's options, as bits in the order of their {@link #KEYWORDS}. */
    public static final int NX = 1;

    public static final int XX = 1 << 1;
    public static final int CH = 1 << 2;
    static final int GT = 1 << 3;
    static final int LT = 1 << 4;
    static final int INCR = 1 << 5;

    private static final List<String> KEYWORDS = List.of("nx", "xx", "ch", "gt", "lt", "incr");
    private static final Event ZADD = new Event('z', "zadd");
    private static final Event ZINCR = new Event('z', "zincr");

    private final Call call;
    private final int options;
    private final double[] scores;
    private final IntFunction<Bytes> members;
    private int added;
    private int changed;
    private boolean isAccepted;

    private ScoreUpdates(Call call, int options, double[] scores, IntFunction<Bytes> members) {
        this.call = call;
        this.options = options;
        this.scores = scores;
        this.members = members;
    }

    /** The bit of the option that an argument names, or 0. */
    public static int optionAt(Call call, int index) {
        boolean isWord = index < call.count()
                && call.arg(index).length() > 0
                && call.arg(index).at(0) >= 'A';
        int place = isWord ? KEYWORDS.indexOf(call.keyword(index)) : -1;
        return place < 0 ? 0 : 1 << place;
    }

    /** Updates the sorted set of the first argument, and replies. With {@link #INCR} there must be one member. */
    public static void apply(Call call, int options, double[] scores, IntFunction<Bytes> members) {
        Entry set = call.write(1, SortedSetType.INSTANCE);
        ScoreUpdates updates = new ScoreUpdates(call, options, scores, members);
        SortedSetType.INSTANCE.putAll(set, updates);
        if (updates.added + updates.changed > 0) {
            call.notifyEvent(updates.has(INCR) ? ZINCR : ZADD, set);
        }
        if (!updates.has(INCR)) {
            call.reply.integer(updates.added + (updates.has(CH) ? (long) updates.changed : 0));
        } else if (updates.isAccepted) {
            Doubles.reply(call, scores[0]);
        } else {
            call.reply.nil();
        }
    }

    @Override
    public int count() {
        return scores.length;
    }

    @Override
    public Bytes name(int index) {
        return members.apply(index);
    }

    @Override
    public Bytes value(int index) {
        return Scores.encode(scores[index], call.scratch(Long.BYTES));
    }

    @Override
    public boolean admits(int index, Members set) {
        double old = Scores.of(set, name(index));
        if (Double.isNaN(old)) {
            isAccepted = !has(XX);
            added += isAccepted ? 1 : 0;
            return isAccepted;
        }
        if (has(NX)) {
            return false;
        }
        scores[index] += has(INCR) ? old : 0;
        if (Double.isNaN(scores[index])) {
            throw CommandException.because("resulting score is not a number (NaN)");
        }
        isAccepted = (!has(GT) || scores[index] > old) && (!has(LT) || scores[index] < old);
        boolean differs = isAccepted && scores[index] != old;
        changed += differs ? 1 : 0;
        return differs;
    }

    private boolean has(int option) {
        return (options & option) != 0;
    }
}
