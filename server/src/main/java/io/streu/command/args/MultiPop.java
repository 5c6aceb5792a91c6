package io.streu.command.args;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.store.ValueType;

/**
 * The arguments of LMPOP, ZMPOP and their blocking forms.
 *
 * @param index the index of the key to pop from, or {@link Blocking#NOTHING}
 * @param isFromStart whether the first of the two ends was named
 */
public record MultiPop(int index, boolean isFromStart, long count) {
    /** Reads the arguments and finds the key, waiting for one if the command blocks. The ends are keywords in lower case. */
    public static MultiPop find(Call call, boolean blocks, ValueType type, String start, String end) {
        int firstKey = blocks ? 3 : 2;
        long keys = call.integerFrom(1, firstKey - 1, "numkeys should be greater than 0");
        if (keys >= call.count() - firstKey) {
            throw CommandException.syntax();
        }
        int where = firstKey + (int) keys;
        if (!call.is(where, start) && !call.is(where, end)) {
            throw CommandException.syntax();
        }
        boolean hasCount = call.is(where + 1, "count") && where + 2 < call.count();
        long count = hasCount ? call.integerFrom(1, where + 2, "count should be greater than 0") : 1;
        if (call.count() > where + (hasCount ? 3 : 1)) {
            throw CommandException.syntax();
        }
        long timeout = blocks ? Blocking.timeoutInSeconds(call, 1) : Blocking.NO_WAIT;
        return new MultiPop(Blocking.firstOfType(call, firstKey, where, type, timeout), call.is(where, start), count);
    }
}
