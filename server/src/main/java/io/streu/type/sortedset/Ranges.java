package io.streu.type.sortedset;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.args.Doubles;
import io.streu.command.args.IndexRange;
import io.streu.memory.Bytes;
import io.streu.type.collection.SortedMembers;
import java.util.function.ToLongFunction;

/** The three ways to name a range of members. Each reads its two bounds from arguments, and later turns them into ranks. */
enum Ranges {
    RANK("rank"),
    SCORE("score"),
    LEX("lex");

    /** A range that has been read, and is still to be found in a set. */
    interface Range {
        IndexRange in(SortedMembers members);
    }

    final String label;

    Ranges(String label) {
        this.label = label;
    }

    Range parse(Call call, int lowIndex, int highIndex) {
        if (this == RANK) {
            long first = call.integer(lowIndex);
            long last = call.integer(highIndex);
            return members -> IndexRange.of(first, last, members.size());
        }
        ToLongFunction<SortedMembers> from = bound(call.arg(lowIndex), false);
        ToLongFunction<SortedMembers> to = bound(call.arg(highIndex), true);
        return members -> IndexRange.between(from.applyAsLong(members), to.applyAsLong(members));
    }

    /** Returns what counts the members before a lower bound, or up to an upper one. */
    private ToLongFunction<SortedMembers> bound(Bytes text, boolean isUpper) {
        int first = text.length() == 0 ? 0 : text.at(0);
        boolean countsEqual = (first == '(') != isUpper;
        int skipped = first == '(' || (this == LEX && first == '[') ? 1 : 0;
        Bytes rest = new Bytes();
        text.slice(skipped, text.length() - skipped, rest);
        if (this == SCORE) {
            double score = Doubles.parseLeniently(rest);
            if (Double.isNaN(score)) {
                throw CommandException.because("min or max is not a float");
            }
            return members -> Scores.countBelow(members, score, countsEqual);
        }
        if (text.is("-") || text.is("+")) {
            return members -> first == '-' ? 0 : members.size();
        }
        if (skipped == 0) {
            throw CommandException.because("min or max not valid string range item");
        }
        return members -> members.countBefore(
                Long.MIN_VALUE, Long.MAX_VALUE, name -> name.compareContent(rest) < (countsEqual ? 1 : 0));
    }
}
