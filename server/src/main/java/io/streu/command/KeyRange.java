package io.streu.command;

import io.streu.memory.Bytes;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Which arguments are keys.
 *
 * @param first the index of the first key, or the index from which the keyword is looked for
 * @param last counts from the end when negative, or is {@link #COUNTED} or {@link #HALF}. After a keyword, 0 means one key.
 * @param use what the command does with them, in the words of Redis's key specifications
 */
public record KeyRange(
        int first, int last, int step, String use, @Nullable Keyword keyword) {
    /** The argument before the first key says how many there are. */
    public static final int COUNTED = Integer.MIN_VALUE;

    /** The keys are the first half of the remaining arguments. */
    public static final int HALF = Integer.MIN_VALUE + 1;

    public static final KeyRange NONE = new KeyRange(0, 0, 0, "", null);

    /**
     * The word that precedes the keys.
     *
     * @param operands how many operands each of the other options has, so that no operand is taken for the word
     */
    public record Keyword(String word, Map<String, Integer> operands) {}

    /** Whether the indexes of the keys depend on what the arguments say. */
    boolean isMovable() {
        return keyword != null || last == COUNTED;
    }

    /** The index of the first key, counted from the request's start. The request is {@code count} arguments from {@code start} on. */
    int begin(Arguments arguments, int start, int count) {
        if (keyword == null) {
            return first;
        }
        int found = count;
        for (int i = first; i < count - 1; i++) {
            Bytes word = arguments.peek(start + i);
            if (!word.is(keyword.word())) {
                i += keyword.operands()
                        .getOrDefault(word.prefix(Call.MAX_QUOTED_BYTES).toLowerCase(Locale.ROOT), 0);
            } else if (last == 0) {
                found = ++i; // As with any option, the last one counts.
            } else {
                return i + 1;
            }
        }
        return found;
    }

    /** The index after the last key, when the first is at {@code begin}. */
    int end(Arguments arguments, int start, int count, int begin) {
        if (last == COUNTED) {
            long keys = arguments.peek(start + begin - 1).toLong(0);
            return keys < 0 || keys > count - begin ? begin : begin + (int) keys;
        }
        if (last == HALF) {
            return begin + (count - begin) / 2;
        }
        return step == 0 ? 0 : last < 0 ? count + last + 1 : keyword == null ? last + 1 : Math.min(count, begin + 1);
    }
}
