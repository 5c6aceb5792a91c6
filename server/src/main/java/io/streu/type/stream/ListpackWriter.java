package io.streu.type.stream;

import io.streu.memory.Bytes;
import io.streu.store.ValueInput;
import io.streu.store.ValueOutput;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes one of Redis's listpacks as an RDB string. The string's length comes first, so the elements are gone through twice.
 *
 * <pre>
 * | bytes 4 | count 2 | (code, content, own length) ... | 0xff |
 * </pre>
 */
final class ListpackWriter {
    private static final int FRAMING_BYTES = Integer.BYTES + Short.BYTES + 1;
    private static final int UNKNOWN_COUNT = 0xffff;

    /** Null while the elements are only measured. */
    private final @Nullable ValueOutput output;

    private long bytes = FRAMING_BYTES;
    private long count;

    private ListpackWriter(@Nullable ValueOutput output) {
        this.output = output;
    }

    static void write(ValueOutput output, Consumer<ListpackWriter> elements) {
        ListpackWriter measure = new ListpackWriter(null);
        elements.accept(measure);
        output.length(measure.bytes);
        output.littleEndian(measure.bytes, Integer.BYTES);
        output.littleEndian(Math.min(measure.count, UNKNOWN_COUNT), Short.BYTES);
        elements.accept(new ListpackWriter(output));
        output.littleEndian(0xff, 1);
    }

    void add(long number) {
        long start = bytes;
        if (number >= 0 && number < 1 << 7) {
            put(number, 1);
        } else if (number >= -(1 << 12) && number < 1 << 12) {
            put(0xc0 | (number >> Byte.SIZE & 0x1f) | number << Byte.SIZE, 2);
        } else {
            put(number == (int) number ? 0xf3 : 0xf4, 1);
            put(number, number == (int) number ? Integer.BYTES : Long.BYTES);
        }
        endElement(bytes - start);
    }

    void add(Bytes text) {
        long start = bytes;
        long length = text.length();
        if (length < 1 << 6) {
            put(0x80 | length, 1);
        } else if (length < 1 << 12) {
            put(0xe0 | length >> Byte.SIZE | length << Byte.SIZE, 2);
        } else {
            put(0xf0 | length << Byte.SIZE, 1 + Integer.BYTES);
        }
        bytes += length;
        if (output != null) {
            output.raw(text);
        }
        endElement(bytes - start);
    }

    /** Writes an element's length, seven bits to a byte and highest first, so that it can be read backwards. */
    private void endElement(long length) {
        int width = ValueInput.Container.backLengthBytes(length);
        for (int i = width - 1; i >= 0; i--) {
            put((length >> (7 * i) & 0x7f) | (i == width - 1 ? 0 : 0x80), 1);
        }
        count++;
    }

    private void put(long number, int width) {
        bytes += width;
        if (output != null) {
            output.littleEndian(number, width);
        }
    }
}
