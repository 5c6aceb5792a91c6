package io.streu.type.string;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds a longest common subsequence of two strings by dynamic programming.
 *
 * <p>Of the usual table of lengths it keeps only the current row. For the way back it keeps one bit of each cell, which
 * says from which of the strings to drop a byte. Both lie off the heap.
 */
final class CommonSubsequence {
    /** A run of bytes that the strings share, by its offset in each. */
    record Match(int first, int second, int length) {}

    private CommonSubsequence() {}

    /**
     * Returns the runs of the subsequence, from the last to the first. The product of the lengths must fit in an int, so
     * the length of the subsequence fits in a char.
     */
    static List<Match> matches(Bytes first, Bytes second) {
        int cells = Math.multiplyExact(first.length(), second.length());
        if (cells == 0) {
            return List.of();
        }
        try (Buffer row = new Buffer(Character.BYTES * second.length());
                Buffer choices = new Buffer(Long.BYTES * (cells / Long.SIZE + 1))) {
            row.view().clear(0, row.capacity());
            fill(first, second, row.content(), choices.content());
            return traceBack(first, second, choices.content());
        }
    }

    /** Sets the bit of each cell at which dropping a byte of the first string leaves the longer subsequence. */
    private static void fill(Bytes first, Bytes second, ByteBuffer row, ByteBuffer choices) {
        int cell = 0;
        long word = 0;
        for (int i = 0; i < first.length(); i++) {
            int wanted = first.at(i);
            int left = 0;
            int diagonal = 0;
            for (int j = 0; j < second.length(); j++) {
                int above = row.getChar(Character.BYTES * j);
                word |= (above > left ? 1L : 0L) << (cell % Long.SIZE);
                left = second.at(j) == wanted ? diagonal + 1 : Math.max(above, left);
                diagonal = above;
                row.putChar(Character.BYTES * j, (char) left);
                if (++cell % Long.SIZE == 0) {
                    choices.putLong(wordOffset(cell - 1), word);
                    word = 0;
                }
            }
        }
        choices.putLong(wordOffset(cell), word);
    }

    private static List<Match> traceBack(Bytes first, Bytes second, ByteBuffer choices) {
        List<Match> matches = new ArrayList<>();
        int i = first.length() - 1;
        int j = second.length() - 1;
        while (i >= 0 && j >= 0) {
            int length = 0;
            while (length <= Math.min(i, j) && first.at(i - length) == second.at(j - length)) {
                length++;
            }
            int cell = i * second.length() + j;
            if (length > 0) {
                i -= length;
                j -= length;
                matches.add(new Match(i + 1, j + 1, length));
            } else if ((choices.getLong(wordOffset(cell)) >>> (cell % Long.SIZE) & 1) != 0) {
                i--;
            } else {
                j--;
            }
        }
        return matches;
    }

    private static int wordOffset(int cell) {
        return cell / Long.SIZE * Long.BYTES;
    }
}
