package io.streu.type.hyperloglog;

import static io.streu.type.hyperloglog.HyperLogLog.HEADER_BYTES;
import static io.streu.type.hyperloglog.HyperLogLog.REGISTERS;

import io.streu.command.CommandException;
import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.Value;
import io.streu.type.string.StringType;

/**
 * Registers as runs of equal ranks. Each field holds its number less one.
 *
 * <pre>
 * 00llllll            up to 64 zeros
 * 01llllll llllllll   up to 16,384 zeros
 * 1rrrrrll            up to 4 registers with a rank of up to 32
 * </pre>
 *
 * <p>The same registers can be written in many ways. Runs are split and joined by Redis's rules, so that the same
 * commands give the same bytes.
 */
final class SparseEncoding {
    /** The length of a string in which no register is set. */
    static final int EMPTY_BYTES = HEADER_BYTES + 2;

    /** A longer string has more runs than there are registers. */
    static final int MAX_BYTES = HEADER_BYTES + 2 * REGISTERS;

    private static final int LONG_ZEROS = 0x40;
    private static final int RANKED = 0x80;
    private static final int MAX_SHORT_ZEROS = 64;
    private static final int MAX_RANKED_LENGTH = 4;
    private static final int MAX_RANK = 32;

    /** How many steps the search for runs to join takes after a change. */
    private static final int JOIN_STEPS = 5;

    enum Outcome {
        UNCHANGED,
        RAISED,
        /** Nothing has changed, because the rank is too high or the string would be too long. */
        NEEDS_DENSE
    }

    private SparseEncoding() {}

    static CommandException corrupt() {
        return new CommandException("INVALIDOBJ Corrupted HLL object detected");
    }

    /** Writes registers that are all zero into a string of {@link #EMPTY_BYTES}. */
    static void format(Bytes string) {
        writeRun(string, HEADER_BYTES, 0, REGISTERS);
    }

    /** Raises each of the registers to its rank in the string, whose runs must cover them exactly. */
    static void mergeInto(byte[] registers, Bytes string) {
        int index = 0;
        for (int at = HEADER_BYTES; at < string.length(); at += bytesAt(string, at)) {
            int end = index + lengthAt(string, at);
            if (end > REGISTERS) {
                throw corrupt();
            }
            for (int rank = rankAt(string, at); rank > 0 && index < end; index++) {
                registers[index] = (byte) Math.max(registers[index], rank);
            }
            index = end;
        }
        if (index != REGISTERS) {
            throw corrupt();
        }
    }

    /** Raises a register to a rank, by splitting its run into as many as three. */
    static Outcome raise(Draft draft, int index, int rank) {
        if (rank > MAX_RANK) {
            return Outcome.NEEDS_DENSE;
        }
        Bytes string = draft.bytes();
        int previous = HEADER_BYTES;
        int at = HEADER_BYTES;
        int before = index;
        for (int length; (length = lengthAt(string, at)) <= before; at += bytesAt(string, at)) {
            before -= length;
            previous = at;
        }
        int oldRank = rankAt(string, at);
        if (oldRank >= rank) {
            return Outcome.UNCHANGED;
        }
        int after = lengthAt(string, at) - before - 1;
        int removed = bytesAt(string, at);
        int inserted = bytesFor(before) + 1 + bytesFor(after);
        if (inserted > removed && draft.length() + inserted - removed > limitOf(draft)) {
            return Outcome.NEEDS_DENSE;
        }
        draft.splice(StringType.INSTANCE, at, removed, inserted);
        string = draft.bytes();
        at = writeRun(string, at, oldRank, before);
        at = writeRun(string, at, rank, 1);
        writeRun(string, at, oldRank, after);
        joinRuns(draft, previous);
        return Outcome.RAISED;
    }

    private static int limitOf(Value value) {
        return value.settingsOr(SparseLimit.STANDARD).maxBytes();
    }

    private static void joinRuns(Draft draft, int from) {
        int at = from;
        for (int step = 0; step < JOIN_STEPS && at + 1 < draft.length(); step++) {
            Bytes string = draft.bytes();
            int rank = rankAt(string, at);
            int joined =
                    rank > 0 && rank == rankAt(string, at + 1) ? lengthAt(string, at) + lengthAt(string, at + 1) : 0;
            if (joined > 0 && joined <= MAX_RANKED_LENGTH) {
                writeRun(string, at, rank, joined);
                draft.splice(StringType.INSTANCE, at + 1, 1, 0);
            } else {
                at += bytesAt(string, at);
            }
        }
    }

    /** Returns the offset after the run. A run of no registers takes no bytes. */
    private static int writeRun(Bytes string, int at, int rank, int length) {
        if (length > MAX_SHORT_ZEROS) {
            string.setAt(at, LONG_ZEROS | (length - 1) >> Byte.SIZE);
            string.setAt(at + 1, length - 1);
        } else if (length > 0) {
            string.setAt(at, rank == 0 ? length - 1 : RANKED | (rank - 1) << 2 | (length - 1));
        }
        return at + bytesFor(length);
    }

    private static int bytesFor(int length) {
        return length > MAX_SHORT_ZEROS ? 2 : Math.min(length, 1);
    }

    private static int bytesAt(Bytes string, int at) {
        return (string.at(at) & (RANKED | LONG_ZEROS)) == LONG_ZEROS ? 2 : 1;
    }

    private static int rankAt(Bytes string, int at) {
        int code = string.at(at);
        return code < RANKED ? 0 : ((code - RANKED) >> 2) + 1;
    }

    /** The number of registers in a run. The string is corrupt if it ends before the run does. */
    private static int lengthAt(Bytes string, int at) {
        if (at >= string.length() || at + bytesAt(string, at) > string.length()) {
            throw corrupt();
        }
        int code = string.at(at);
        if (code >= RANKED) {
            return code % MAX_RANKED_LENGTH + 1;
        }
        return (code < LONG_ZEROS ? code : (code - LONG_ZEROS) << Byte.SIZE | string.at(at + 1)) + 1;
    }
}
