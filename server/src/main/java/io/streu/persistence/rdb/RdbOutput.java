package io.streu.persistence.rdb;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.store.Entry;
import io.streu.store.Structure;
import io.streu.store.ValueOutput;
import java.nio.ByteBuffer;

/** Writes RDB's lengths, strings and values into a buffer that it hands on whenever it is full. */
public abstract class RdbOutput implements ValueOutput {
    private static final int MAX_INT_DIGITS = 11;
    private static final int MAX_LENGTH_BYTES = 9;

    private final Buffer buffer;
    private final ByteBuffer content;
    private int position;

    RdbOutput(Buffer buffer) {
        this.buffer = buffer;
        this.content = buffer.content();
    }

    /** Takes the first bytes of the buffer, which is then reused. */
    abstract void drain(Buffer buffer, int length);

    /** Writes all of a key that comes before its value. */
    final void keyHeader(Entry entry) {
        if (entry.expiresAt() != Entry.NEVER) {
            code(Rdb.EXPIRY_MILLIS);
            littleEndian(entry.expiresAt(), Long.BYTES);
        }
        code(entry.type().codeOf(entry));
        string(entry.key());
    }

    /** Writes a whole value at once, however large it is. */
    public final void value(Entry entry) {
        Structure structure = entry.structure();
        if (structure == null) {
            entry.type().encode(entry, this);
            return;
        }
        Structure.Encoder encoder = structure.encoder(this);
        while (encoder.next()) {
            // The lock is held, so nothing comes between the slices.
        }
    }

    final void auxiliary(String name, String value) {
        code(Rdb.AUXILIARY);
        string(name);
        string(value);
    }

    final void ascii(String text) {
        for (int i = 0; i < text.length(); i++) {
            code(text.charAt(i));
        }
    }

    public final void code(int code) {
        makeRoom(1);
        content.put(position++, (byte) code);
    }

    @Override
    public final void length(long length) {
        makeRoom(MAX_LENGTH_BYTES);
        if (length >>> 6 == 0) {
            content.put(position++, (byte) length);
        } else if (length >>> 14 == 0) {
            content.putShort(position, (short) (Rdb.LENGTH_14 << 8 | length));
            position += Short.BYTES;
        } else if (length >>> 32 == 0) {
            content.put(position, (byte) Rdb.LENGTH_32).putInt(position + 1, (int) length);
            position += 1 + Integer.BYTES;
        } else {
            content.put(position, (byte) Rdb.LENGTH_64).putLong(position + 1, length);
            position += 1 + Long.BYTES;
        }
    }

    @Override
    public final void littleEndian(long number, int bytes) {
        makeRoom(Long.BYTES);
        content.putLong(position, Long.reverseBytes(number));
        position += bytes;
    }

    @Override
    public final void string(Bytes bytes) {
        long number = bytes.length() <= MAX_INT_DIGITS ? bytes.toLong(Long.MIN_VALUE) : Long.MIN_VALUE;
        if (number == (int) number) {
            string(number);
        } else {
            length(bytes.length());
            raw(bytes);
        }
    }

    @Override
    public final void string(long number) {
        if (number == (int) number) {
            int doublings = number == (byte) number ? 0 : number == (short) number ? 1 : 2;
            code(Rdb.INT_8 + doublings);
            littleEndian(number, 1 << doublings);
        } else {
            string(Long.toString(number));
        }
    }

    @Override
    public final void string(String text) {
        length(text.length());
        ascii(text);
    }

    @Override
    public final void raw(Bytes bytes) {
        for (int done = 0, part; done < bytes.length(); done += part, position += part) {
            makeRoom(1);
            part = Math.min(bytes.length() - done, content.capacity() - position);
            buffer.put(position, bytes, done, part);
        }
    }

    final int bufferedBytes() {
        return position;
    }

    final void flush() {
        int length = position;
        position = 0;
        drain(buffer, length);
    }

    private void makeRoom(int bytes) {
        if (content.capacity() - position < bytes) {
            flush();
        }
    }
}
