package io.streu.type.hyperloglog;

import io.streu.command.CommandException;
import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.Value;
import io.streu.type.string.StringType;

/**
 * The operations on a string that holds a HyperLogLog.
 *
 * <pre>
 * | "HYLL" 4 | encoding 1 | unused 3 | cached count 8 | registers |
 * </pre>
 *
 * <p>The lowest 14 bits of an element's hash choose a register. Its rank is the position of the lowest set bit among the
 * others, and a register keeps the highest rank that it has seen. The cached count is little-endian, and its highest
 * bit says that it is stale.
 *
 * <p>A dense value may be changed under its key. A sparse one must be in a {@link Draft}, since a change may run out of
 * memory, or find it corrupt, half-way.
 */
final class HyperLogLog {
    private static final int INDEX_BITS = 14;

    static final int REGISTERS = 1 << INDEX_BITS;
    static final int MAX_RANK = Long.SIZE - INDEX_BITS + 1;
    static final int HEADER_BYTES = 16;

    private static final int MAGIC = 'H' | 'Y' << 8 | 'L' << 16 | 'L' << 24;
    private static final int ENCODING_OFFSET = 4;
    private static final int COUNT_OFFSET = 8;
    private static final int DENSE = 0;
    private static final int SPARSE = 1;
    private static final long STALE = Long.MIN_VALUE;

    private HyperLogLog() {}

    /** Refuses a string that does not have the header. Sparse registers are checked only as they are read. */
    static void requireValid(Bytes string) {
        boolean isValid = string.length() >= HEADER_BYTES
                && (int) string.wordAt(0) == MAGIC
                && (string.at(ENCODING_OFFSET) == SPARSE
                        || (string.at(ENCODING_OFFSET) == DENSE && string.length() == DenseEncoding.BYTES));
        if (!isValid) {
            throw new CommandException("WRONGTYPE Key is not a valid HyperLogLog string value.");
        }
    }

    static boolean isDense(Value value) {
        return value.exists() && value.bytes().at(ENCODING_OFFSET) == DENSE;
    }

    /** Fills an empty draft with a copy of a sparse value, or with a new HyperLogLog if the value is absent. */
    static void copy(Value value, Draft draft) {
        if (value.length() > SparseEncoding.MAX_BYTES) {
            throw SparseEncoding.corrupt();
        }
        if (value.exists()) {
            draft.assign(StringType.INSTANCE, value.bytes());
            return;
        }
        draft.splice(StringType.INSTANCE, 0, 0, SparseEncoding.EMPTY_BYTES);
        Bytes string = draft.bytes();
        string.setWordAt(0, MAGIC);
        string.setAt(ENCODING_OFFSET, SPARSE);
        string.setWordAt(COUNT_OFFSET, STALE);
        SparseEncoding.format(string);
    }

    /** Answers whether a register has changed. If so, {@link #markStale} must follow. */
    static boolean add(Value value, Bytes element) {
        long hash = Murmur.hash(element);
        int rank = Math.min(MAX_RANK, Long.numberOfTrailingZeros(hash >>> INDEX_BITS) + 1);
        return raise(value, (int) hash & (REGISTERS - 1), rank);
    }

    /** Raises each of the registers to its rank in the value. */
    static void mergeInto(byte[] registers, Value value) {
        if (isDense(value)) {
            DenseEncoding.mergeInto(registers, value.bytes());
        } else {
            SparseEncoding.mergeInto(registers, value.bytes());
        }
    }

    /** Gives the value these registers, none of which is lower than its own. {@link #markStale} must follow. */
    static void raiseAll(Value value, byte[] registers, boolean mustBeDense) {
        if (mustBeDense && !isDense(value)) {
            makeDense((Draft) value);
        }
        for (int index = 0; index < REGISTERS && !isDense(value); index++) {
            if (registers[index] > 0) {
                raise(value, index, registers[index]);
            }
        }
        if (isDense(value)) {
            DenseEncoding.assign(value, registers);
        }
    }

    /** The count, which is negative if it is stale. */
    static long cachedCount(Value value) {
        return value.bytes().wordAt(COUNT_OFFSET);
    }

    static void cacheCount(Value value, long count) {
        StringType.beginRange(value, HEADER_BYTES).setWordAt(COUNT_OFFSET, count);
        StringType.endRange(value, COUNT_OFFSET, HEADER_BYTES);
    }

    static void markStale(Value value) {
        cacheCount(value, cachedCount(value) | STALE);
    }

    private static boolean raise(Value value, int index, int rank) {
        if (!isDense(value)) {
            SparseEncoding.Outcome outcome = SparseEncoding.raise((Draft) value, index, rank);
            if (outcome != SparseEncoding.Outcome.NEEDS_DENSE) {
                return outcome == SparseEncoding.Outcome.RAISED;
            }
            makeDense((Draft) value);
        }
        return DenseEncoding.raise(value, index, rank);
    }

    private static void makeDense(Draft draft) {
        byte[] registers = new byte[REGISTERS];
        SparseEncoding.mergeInto(registers, draft.bytes());
        draft.splice(
                StringType.INSTANCE, HEADER_BYTES, draft.length() - HEADER_BYTES, DenseEncoding.BYTES - HEADER_BYTES);
        draft.bytes().clear(HEADER_BYTES, DenseEncoding.BYTES);
        draft.bytes().setAt(ENCODING_OFFSET, DENSE);
        DenseEncoding.assign(draft, registers);
    }
}
