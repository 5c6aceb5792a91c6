package io.streu.command;

/**
 * Which arguments are keys.
 *
 * @param last counts from the end when negative, or is {@link #COUNTED}
 * @param use what the command does with them, in the words of Redis's key specifications
 */
public record KeyRange(int first, int last, int step, String use) {
    /** The argument before the first key says how many there are. */
    public static final int COUNTED = Integer.MIN_VALUE;

    public static final KeyRange NONE = new KeyRange(0, 0, 0, "");

    /**
     * The index after the last key, counted from the request's start. The request is {@code count} arguments from
     * {@code start} on.
     */
    int end(Arguments arguments, int start, int count) {
        if (last == COUNTED) {
            long keys = arguments.toLong(start + first - 1, 0);
            return keys < 0 || keys > count - first ? first : first + (int) keys;
        }
        return step == 0 ? 0 : last < 0 ? count + last + 1 : last + 1;
    }
}
