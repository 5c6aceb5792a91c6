package io.streu.persistence.rdb;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.store.ValueInput.Container;
import java.nio.charset.StandardCharsets;

/**
 * Reads the four forms in which Redis packs a small collection into one string.
 *
 * <pre>
 * intset    | width 4 | count 4 | integer ... |
 * zipmap    | count 1 | (length, field, length, spare 1, value, spare bytes) ... | 0xff |
 * ziplist   | bytes 4 | tail 4 | count 2 | (previous length, code, content) ... | 0xff |
 * listpack  | bytes 4 | count 2 | (code, content, own length) ... | 0xff |
 * </pre>
 *
 * <p>A false length shows as an {@link IndexOutOfBoundsException}.
 */
final class PackedReader implements AutoCloseable {
    private static final int END = 0xff;
    private static final int ZIPLIST_HEADER = 10;
    private static final int LISTPACK_HEADER = 6;
    private static final int INTSET_HEADER = 8;

    private final Buffer digits = new Buffer(0);
    private final Bytes element = new Bytes();
    private Bytes bytes = element;
    private Container type = Container.LISTPACK;
    private int at;
    private boolean isAtValue;

    static long littleEndian(Bytes bytes, int from, int width) {
        long number = (byte) bytes.at(from + width - 1);
        for (int i = width - 2; i >= 0; i--) {
            number = number << 8 | bytes.at(from + i);
        }
        return number;
    }

    /** Writes a number's digits into the buffer, and points the view at them. */
    static Bytes spell(long number, Buffer buffer, Bytes view) {
        byte[] text = Long.toString(number).getBytes(StandardCharsets.US_ASCII);
        buffer.ensureCapacity(text.length);
        buffer.content().put(0, text);
        buffer.view(0, text.length, view);
        return view;
    }

    /** Starts on a string that holds a container, and answers whether its header fits its length. */
    boolean open(Container type, Bytes bytes) {
        this.type = type;
        this.bytes = bytes;
        if (type == Container.ZIPMAP) {
            at = 1;
            isAtValue = false;
            return bytes.length() > at && bytes.at(bytes.length() - 1) == END;
        }
        long first = littleEndian(bytes, 0, 4);
        if (type == Container.INTSET) {
            at = INTSET_HEADER;
            return (first == 2 || first == 4 || first == 8) && first * littleEndian(bytes, 4, 4) == bytes.length() - at;
        }
        at = type == Container.ZIPLIST ? ZIPLIST_HEADER : LISTPACK_HEADER;
        return first == bytes.length() && first > at && bytes.at(bytes.length() - 1) == END;
    }

    boolean hasNext() {
        return at != (type == Container.INTSET ? bytes.length() : bytes.length() - 1);
    }

    /** Returns the next element, which is valid until the next call. */
    Bytes next() {
        return switch (type) {
            case INTSET -> integer(bytes.at(0));
            case ZIPMAP -> nextInZipmap();
            case ZIPLIST -> nextInZiplist();
            case LISTPACK -> nextInListpack();
        };
    }

    @Override
    public void close() {
        digits.close();
    }

    private Bytes nextInZipmap() {
        int code = bytes.at(at++);
        if (code == END) {
            throw unknown(code);
        }
        int length = code < 0xfe ? code : (int) take(4);
        int spareBytes = isAtValue ? bytes.at(at++) : 0;
        Bytes content = text(length);
        at += spareBytes;
        isAtValue = !isAtValue;
        return content;
    }

    private Bytes nextInZiplist() {
        at += bytes.at(at) < 0xfe ? 1 : 5;
        int code = bytes.at(at++);
        if (code < 0x80) {
            return text(code < 0x40 ? code : (code & 0x3f) << 8 | bytes.at(at++));
        }
        if (code > 0xf0 && code < 0xfe) {
            return spell(code - 0xf1, digits, element);
        }
        return switch (code) {
            case 0x80 -> text(Integer.reverseBytes((int) take(4)));
            case 0xfe -> integer(1);
            case 0xc0 -> integer(2);
            case 0xf0 -> integer(3);
            case 0xd0 -> integer(4);
            case 0xe0 -> integer(8);
            default -> throw unknown(code);
        };
    }

    private Bytes nextInListpack() {
        int start = at;
        Bytes content = listpackContent(bytes.at(at++));
        int width = Container.backLengthBytes(at - start);
        // Where Redis 7 takes a byte too many, that byte is zero. Later releases leave it out.
        boolean isShortForm = width > 1 && (at - start) >> (7 * (width - 1)) == 0 && bytes.at(at) != 0;
        at += isShortForm ? width - 1 : width;
        return content;
    }

    private Bytes listpackContent(int code) {
        if (code < 0xc0) {
            return code < 0x80 ? spell(code, digits, element) : text(code & 0x3f);
        }
        if (code < 0xe0) {
            return spell((code << 8 | bytes.at(at++)) << 19 >> 19, digits, element); // 13 bits with a sign
        }
        if (code < 0xf0) {
            return text((code & 0x0f) << 8 | bytes.at(at++));
        }
        return switch (code) {
            case 0xf0 -> text((int) take(4));
            case 0xf1, 0xf2, 0xf3 -> integer(code - 0xef);
            case 0xf4 -> integer(8);
            default -> throw unknown(code);
        };
    }

    private Bytes integer(int width) {
        return spell(take(width), digits, element);
    }

    private long take(int width) {
        at += width;
        return littleEndian(bytes, at - width, width);
    }

    private Bytes text(int length) {
        bytes.slice(at, length, element);
        at += length;
        return element;
    }

    private static IndexOutOfBoundsException unknown(int code) {
        return new IndexOutOfBoundsException("no element starts with the byte " + code);
    }
}
