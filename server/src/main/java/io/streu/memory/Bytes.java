package io.streu.memory;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * A reusable view of bytes off the heap: an argument in the input, or a key or value in a record.
 *
 * <p>It owns nothing. It is valid until what it points at changes, which for a record means while the lock is held.
 */
public class Bytes {
    private long address;
    private int length;

    public final void pointAt(long address, int length) {
        this.address = address;
        this.length = length;
    }

    public final long address() {
        return address;
    }

    public final int length() {
        return length;
    }

    /** The byte at an index, from 0 to 255. */
    public final int at(int index) {
        return Memory.getByte(address + Objects.checkIndex(index, length)) & 0xff;
    }

    /** The eight bytes from an index on, the first of them lowest. */
    public final long wordAt(int index) {
        return Memory.getLong(address + Objects.checkFromIndexSize(index, Long.BYTES, length));
    }

    public final boolean contentEquals(Bytes other) {
        return length == other.length && Memory.equal(address, other.address, length);
    }

    /** Compares as C's {@code memcmp} does. Of two that begin alike, the shorter comes first. */
    public final int compareContent(Bytes other) {
        int common = Math.min(length, other.length);
        int at = 0;
        while (at + Long.BYTES <= common && wordAt(at) == other.wordAt(at)) {
            at += Long.BYTES;
        }
        while (at < common && at(at) == other.at(at)) {
            at++;
        }
        return at < common ? at(at) - other.at(at) : length - other.length;
    }

    /** A word made of the first and last bytes. With the length, it identifies a text of up to 8 bytes. */
    public final long ends() {
        if (length >= Integer.BYTES) {
            long last = Memory.getInt(address + length - Integer.BYTES);
            return last << Integer.SIZE | Integer.toUnsignedLong(Memory.getInt(address));
        }
        return length == 0 ? 0 : at(0) << 16 | at(length / 2) << 8 | at(length - 1);
    }

    /** Whether these bytes spell the word, which is given in lower case, in any case. */
    public final boolean is(String lowerCaseWord) {
        if (length != lowerCaseWord.length()) {
            return false;
        }
        for (int i = 0; i < length; i++) {
            if (toLowerCase(at(i)) != lowerCaseWord.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    /** Whether these bytes are a 64-bit integer in its one canonical spelling: no plus, space or leading zero. */
    public final boolean isLong() {
        return toLong(0) != 0 || is("0");
    }

    /** The integer that these bytes spell canonically, or else the fallback. */
    public final long toLong(long fallback) {
        int first = length > 1 && at(0) == '-' ? 1 : 0;
        if (length == 0 || length - first > 19 || (at(first) == '0' && length > 1)) {
            return fallback;
        }
        long magnitude = 0; // 19 digits fit when read as unsigned
        for (int i = first; i < length; i++) {
            int digit = at(i) - '0';
            if (digit < 0 || digit > 9) {
                return fallback;
            }
            magnitude = magnitude * 10 + digit;
        }
        if (first == 1) {
            return -magnitude < 0 ? -magnitude : fallback;
        }
        return magnitude >= 0 ? magnitude : fallback;
    }

    /** Points another view at a part of this one. */
    public final void slice(int from, int count, Bytes view) {
        view.pointAt(address + Objects.checkFromIndexSize(from, count, length), count);
    }

    /** Overwrites a part of what this views with other bytes, which must not overlap it. */
    public final void write(int offset, Bytes source) {
        Memory.copy(source.address, address + Objects.checkFromIndexSize(offset, source.length, length), source.length);
    }

    /** Overwrites one byte with the lowest eight bits of a number. */
    public final void setAt(int index, int value) {
        Memory.putByte(address + Objects.checkIndex(index, length), (byte) value);
    }

    /** Overwrites eight bytes, in the order of {@link #wordAt}. */
    public final void setWordAt(int index, long word) {
        Memory.putLong(address + Objects.checkFromIndexSize(index, Long.BYTES, length), word);
    }

    /** Overwrites a part of what this views with zeros. */
    public final void clear(int from, int to) {
        Memory.clear(address + Objects.checkFromToIndex(from, to, length), to - from);
    }

    /** The same bytes, valid for as long as this view is. */
    public final ByteBuffer asBuffer() {
        return Memory.slice(address, length).asByteBuffer();
    }

    public final byte[] toArray() {
        return Memory.slice(address, length).toArray(ValueLayout.JAVA_BYTE);
    }

    /** The first bytes as text, one character for each. */
    public final String prefix(int maxLength) {
        byte[] bytes = new byte[Math.min(length, maxLength)];
        Memory.copy(address, bytes);
        return new String(bytes, ISO_8859_1);
    }

    /** All bytes as text, one character for each. */
    @Override
    public final String toString() {
        return prefix(length);
    }

    private static int toLowerCase(int ascii) {
        return ascii >= 'A' && ascii <= 'Z' ? ascii + ('a' - 'A') : ascii;
    }
}
