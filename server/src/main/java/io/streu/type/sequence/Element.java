package io.streu.type.sequence;

import io.streu.command.Call;
import io.streu.memory.Bytes;
import io.streu.memory.Memory;

/**
 * A reusable view of a user's string, and its stored form. Queues and logs are full of ids, so an integer is stored in binary.
 *
 * <pre>
 * text      | bytes |
 * integer   | 0xf7 + width | 1 to 8 bytes |
 * escaped   | 0xf7 | bytes that begin with 0xf7 or more, which no UTF-8 does |
 * </pre>
 */
public final class Element {
    private static final int ESCAPE = 0xf7;
    private static final int MIN_DIGITS = 3;

    private final Bytes text = new Bytes();
    private boolean isNumber;
    private long number;

    public Element of(Bytes bytes) {
        text.pointAt(bytes.address(), bytes.length());
        number = bytes.length() < MIN_DIGITS ? 0 : bytes.toLong(0);
        isNumber = number != 0;
        return this;
    }

    /** Views a stored form. */
    public Element read(long address, int length) {
        int tag = length == 0 ? 0 : Memory.getByte(address) & 0xff;
        isNumber = tag > ESCAPE;
        if (isNumber) {
            number = Memory.getByte(address + length - 1);
            for (int i = length - 2; i > 0; i--) {
                number = number << Byte.SIZE | (Memory.getByte(address + i) & 0xff);
            }
        } else {
            int skipped = tag == ESCAPE ? 1 : 0;
            text.pointAt(address + skipped, length - skipped);
        }
        return this;
    }

    public int storedLength() {
        return isNumber ? 1 + width() : text.length() + (needsEscape() ? 1 : 0);
    }

    public void write(long address) {
        if (isNumber) {
            Memory.putByte(address, (byte) (ESCAPE + width()));
            for (int i = 0; i < width(); i++) {
                Memory.putByte(address + 1 + i, (byte) (number >> (Byte.SIZE * i)));
            }
        } else if (needsEscape()) {
            Memory.putByte(address, (byte) ESCAPE);
            Memory.copy(text.address(), address + 1, text.length());
        } else {
            Memory.copy(text.address(), address, text.length());
        }
    }

    public boolean isNumber() {
        return isNumber;
    }

    public long number() {
        return number;
    }

    /** The bytes of an element that is not a number. */
    public Bytes text() {
        return text;
    }

    /** The bytes of the element, which for a number are the call's and valid until it spells another. */
    public Bytes spell(Call call) {
        return isNumber ? call.bytesOf(number) : text;
    }

    public boolean sameAs(Element other) {
        return isNumber == other.isNumber && (isNumber ? number == other.number : text.contentEquals(other.text));
    }

    private int width() {
        return 1 + (Long.SIZE - Long.numberOfLeadingZeros(number ^ number >> 63)) / Byte.SIZE;
    }

    private boolean needsEscape() {
        return text.length() > 0 && text.at(0) >= ESCAPE;
    }
}
