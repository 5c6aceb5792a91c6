package io.streu.store;

import io.streu.hash.FastHash;
import io.streu.hash.Key;
import io.streu.memory.Account;
import io.streu.memory.Bytes;
import io.streu.memory.Heap;
import io.streu.memory.Memory;
import io.streu.table.strategy.RecordAccess;

/**
 * The layout of a record: one block with a header, the key and the value.
 *
 * <pre>
 * short     | header 4 |                                            key | value |
 * expiring  | header 4 | expiry 8 |                                 key | value |
 * wide      | header 4 | expiry 8 | key length 4 | value length 4 | key | value |
 *
 * header    31          24 23        16   15   14     5 4    2    1        0
 *           | value length | key length | mark | usage | form | wide | has expiry |
 * </pre>
 *
 * <p>A record is wide when its key or value is longer than 255 bytes. A wide record always has room for an expiry, so
 * that setting one never copies a large value. The usage belongs to the {@link Evictor}, and the mark to the
 * {@link Capture}.
 */
public final class Records implements RecordAccess {
    public static final int MAX_USAGE = 1023;

    /** Deadlines are capped here, because {@code Long.MAX_VALUE} means that there is no deadline. */
    private static final long LATEST_DEADLINE = Long.MAX_VALUE - 1;

    private static final int HAS_EXPIRY = 1;
    private static final int WIDE = 2;
    private static final int FORM_SHIFT = 2;
    private static final int FORM_MASK = 7;
    private static final int USAGE_SHIFT = 5;
    private static final int MARK_SHIFT = 15;
    private static final int KEY_LENGTH_SHIFT = 16;
    private static final int VALUE_LENGTH_SHIFT = 24;
    private static final int MAX_SHORT_LENGTH = 255;

    private static final int EXPIRY_OFFSET = Integer.BYTES;
    private static final int KEY_LENGTH_OFFSET = EXPIRY_OFFSET + Long.BYTES;
    private static final int VALUE_LENGTH_OFFSET = KEY_LENGTH_OFFSET + Integer.BYTES;
    private static final int WIDE_KEY_OFFSET = VALUE_LENGTH_OFFSET + Integer.BYTES;

    private static final Form[] FORMS = Form.values();

    private final Heap heap;
    private final FastHash fastHash;

    Records(Heap heap, FastHash fastHash) {
        this.heap = heap;
        this.fastHash = fastHash;
    }

    /** Where the value starts in a record of this shape. The record ends with the value. */
    static int valueOffset(int keyLength, int valueLength, long expiresAt) {
        return keyOffset(shape(keyLength, valueLength, expiresAt)) + keyLength;
    }

    /** Allocates the record of a string. A structure may keep its members in such records too. */
    public long newString(Account account, Bytes key, Bytes value, long expiresAt, int mark) {
        long record = account.allocate(valueOffset(key.length(), value.length(), expiresAt) + value.length());
        format(record, Form.STRING, key, value.length(), expiresAt, 0, mark);
        writeValue(record, 0, value);
        return record;
    }

    /** Writes all of a record but its value. */
    void format(long record, Form form, Bytes key, int valueLength, long expiresAt, int usage, int mark) {
        long address = heap.addressOf(record);
        int header = shape(key.length(), valueLength, expiresAt)
                | form.ordinal() << FORM_SHIFT
                | usage << USAGE_SHIFT
                | mark << MARK_SHIFT;
        if ((header & WIDE) == 0) {
            header |= key.length() << KEY_LENGTH_SHIFT | valueLength << VALUE_LENGTH_SHIFT;
        } else {
            Memory.putInt(address + KEY_LENGTH_OFFSET, key.length());
            Memory.putInt(address + VALUE_LENGTH_OFFSET, valueLength);
        }
        if ((header & HAS_EXPIRY) != 0) {
            Memory.putLong(address + EXPIRY_OFFSET, expiresAt);
        }
        Memory.putInt(address, header);
        Memory.copy(key.address(), address + keyOffset(header), key.length());
    }

    void writeValue(long record, int offset, Bytes bytes) {
        Memory.copy(bytes.address(), heap.addressOf(record) + valueOffset(record) + offset, bytes.length());
    }

    /** Copies bytes from one place in a record to another, which may overlap. */
    void copy(long from, long to, int length) {
        if (length > 0) {
            Memory.move(heap.addressOf(from), heap.addressOf(to), length);
        }
    }

    Form form(long record) {
        return FORMS[header(record) >>> FORM_SHIFT & FORM_MASK];
    }

    public int usage(long record) {
        return header(record) >>> USAGE_SHIFT & MAX_USAGE;
    }

    public void setUsage(long record, int usage) {
        Memory.putInt(heap.addressOf(record), (header(record) & ~(MAX_USAGE << USAGE_SHIFT)) | usage << USAGE_SHIFT);
    }

    /** Gives the record a mark, and answers whether that changed it. */
    public boolean claim(long record, int mark) {
        int header = header(record);
        boolean differs = (header >>> MARK_SHIFT & 1) != mark;
        if (differs) {
            Memory.putInt(heap.addressOf(record), header ^ 1 << MARK_SHIFT);
        }
        return differs;
    }

    /** The code of the type of a record that is not a string. */
    int typeCode(long record) {
        return Memory.getByte(heap.addressOf(record) + valueOffset(record)) & 0xff;
    }

    void setTypeCode(long record, int code) {
        Memory.putByte(heap.addressOf(record) + valueOffset(record), (byte) code);
    }

    int structureNumber(long record) {
        return Memory.getInt(heap.addressOf(record) + valueOffset(record) + 1);
    }

    void setStructureNumber(long record, int number) {
        Memory.putInt(heap.addressOf(record) + valueOffset(record) + 1, number);
    }

    /** The earliest expiry of a field in the record's value, or {@link Entry#NEVER}. */
    long fieldDeadline(long record) {
        return form(record) == Form.STRUCTURE
                ? Memory.getLong(heap.addressOf(record) + bytes(record) - Long.BYTES)
                : Entry.NEVER;
    }

    void setFieldDeadline(long record, long deadline) {
        Memory.putLong(heap.addressOf(record) + bytes(record) - Long.BYTES, deadline);
    }

    public int keyLength(long record) {
        return keyLength(record, header(record));
    }

    private int keyLength(long record, int header) {
        return (header & WIDE) == 0
                ? header >>> KEY_LENGTH_SHIFT & MAX_SHORT_LENGTH
                : Memory.getInt(heap.addressOf(record) + KEY_LENGTH_OFFSET);
    }

    public long expiresAt(long record) {
        return (header(record) & HAS_EXPIRY) == 0
                ? Entry.NEVER
                : Memory.getLong(heap.addressOf(record) + EXPIRY_OFFSET);
    }

    int valueOffset(long record) {
        int header = header(record);
        return keyOffset(header) + keyLength(record, header);
    }

    int valueLength(long record) {
        int header = header(record);
        return (header & WIDE) == 0
                ? header >>> VALUE_LENGTH_SHIFT
                : Memory.getInt(heap.addressOf(record) + VALUE_LENGTH_OFFSET);
    }

    int bytes(long record) {
        return valueOffset(record) + valueLength(record);
    }

    public void viewValue(long record, Bytes view) {
        view.pointAt(heap.addressOf(record) + valueOffset(record), valueLength(record));
    }

    @Override
    public void viewKey(long record, Key view) {
        int header = header(record);
        view.pointAt(heap.addressOf(record) + keyOffset(header), keyLength(record, header));
    }

    @Override
    public boolean hasKey(long record, Key key) {
        int header = header(record);
        return keyLength(record, header) == key.length()
                && Memory.equal(heap.addressOf(record) + keyOffset(header), key.address(), key.length());
    }

    @Override
    public long hash(Key key) {
        return fastHash.hash(key);
    }

    @Override
    public long deadline(long record) {
        return Math.min(asDeadline(expiresAt(record)), asDeadline(fieldDeadline(record)));
    }

    static long asDeadline(long expiresAt) {
        return expiresAt == Entry.NEVER ? Long.MAX_VALUE : Math.min(expiresAt, LATEST_DEADLINE);
    }

    private int header(long record) {
        return Memory.getInt(heap.addressOf(record));
    }

    private static int shape(int keyLength, int valueLength, long expiresAt) {
        if ((keyLength | valueLength) > MAX_SHORT_LENGTH) {
            return WIDE | HAS_EXPIRY;
        }
        return expiresAt == Entry.NEVER ? 0 : HAS_EXPIRY;
    }

    private static int keyOffset(int header) {
        return (header & WIDE) != 0 ? WIDE_KEY_OFFSET : EXPIRY_OFFSET + (header & HAS_EXPIRY) * Long.BYTES;
    }
}
