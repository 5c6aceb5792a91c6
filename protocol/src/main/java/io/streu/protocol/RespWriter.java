package io.streu.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.math.BigDecimal;
import java.nio.ByteBuffer;

/**
 * Writes RESP values through a fixed buffer, which a subclass drains whenever it is full.
 *
 * <p>Callers name RESP3's types, and under RESP2 each takes its older shape: a map becomes a flat array, for one. A
 * {@code String} stands for bytes, one per character (ISO 8859-1), so that what a client sent comes back unchanged.
 */
public abstract class RespWriter {
    private static final short CRLF = '\r' << 8 | '\n';
    private static final int MAX_HEADER_BYTES = 1 + Decimal.MAX_BYTES + 2;

    private final ByteBuffer buffer;
    private int position;
    private long drainedBytes;
    private boolean resp3;

    protected RespWriter(ByteBuffer buffer) {
        if (buffer.capacity() < MAX_HEADER_BYTES) {
            throw new IllegalArgumentException("the buffer needs at least " + MAX_HEADER_BYTES + " bytes");
        }
        this.buffer = buffer;
    }

    /** Takes the first {@code length} bytes of the buffer, which is then reused. */
    protected abstract void drain(int length);

    public final void useProtocol(int version) {
        resp3 = version == 3;
    }

    public final boolean isResp3() {
        return resp3;
    }

    /** A status line. Line breaks become spaces, so that no text can forge a reply. */
    public final void simple(String text) {
        line('+', text);
    }

    /** An error line, which starts with its code. Line breaks become spaces. */
    public final void error(String text) {
        line('-', text);
    }

    public final void integer(long value) {
        header(':', value);
    }

    public final void bulk(byte[] content) {
        header('$', content.length);
        raw(content);
        endLine();
    }

    public final void bulk(String text) {
        bulk(text.getBytes(ISO_8859_1));
    }

    /** Text meant for people, which RESP3 clients print as it is. */
    public final void verbatim(String text) {
        if (resp3) {
            header('=', text.length() + 4L);
            raw(("txt:" + text).getBytes(ISO_8859_1));
            endLine();
        } else {
            bulk(text);
        }
    }

    public final void decimal(BigDecimal number) {
        if (resp3) {
            line(',', number.toPlainString());
        } else {
            bulk(number.toPlainString());
        }
    }

    public final void nil() {
        if (resp3) {
            line('_', "");
        } else {
            header('$', -1);
        }
    }

    /** The absence of an array, which RESP2 writes differently from that of a string. */
    public final void nilArray() {
        if (resp3) {
            nil();
        } else {
            header('*', -1);
        }
    }

    /** Announces something that no request asked for, such as a published message. */
    public final void push(int elements) {
        header(resp3 ? '>' : '*', elements);
    }

    /** Announces an array, whose elements the caller writes next. */
    public final void array(long elements) {
        header('*', elements);
    }

    public final void set(long elements) {
        header(resp3 ? '~' : '*', elements);
    }

    public final void map(long pairs) {
        header(resp3 ? '%' : '*', resp3 ? pairs : pairs * 2);
    }

    /** The number of bytes written since this writer was made. */
    public final long writtenBytes() {
        return drainedBytes + position;
    }

    /** Takes back what was written after {@link #writtenBytes} had the given value, unless some has been drained. */
    public final boolean rewind(long writtenBytes) {
        if (writtenBytes < drainedBytes) {
            return false;
        }
        position = (int) (writtenBytes - drainedBytes);
        return true;
    }

    public final void flush() {
        int length = position;
        if (length > 0) {
            position = 0;
            drainedBytes += length;
            drain(length);
        }
    }

    protected final void header(char type, long number) {
        makeRoom(MAX_HEADER_BYTES);
        buffer.put(position, (byte) type);
        position = Decimal.write(number, buffer, position + 1);
        endLine();
    }

    protected final void endLine() {
        buffer.putShort(claim(2), CRLF);
    }

    /** Drains what there is, and counts bytes that the caller then sends on by itself. */
    protected final void bypass(int length) {
        flush();
        drainedBytes += length;
    }

    /** Claims room that the caller fills itself, at most the buffer's capacity, and returns its offset. */
    protected final int claim(int length) {
        makeRoom(length);
        position += length;
        return position - length;
    }

    private void raw(byte[] content) {
        for (int done = 0; done < content.length; ) {
            int length = Math.min(content.length - done, buffer.capacity());
            buffer.put(claim(length), content, done, length);
            done += length;
        }
    }

    private void line(char type, String text) {
        buffer.put(claim(1), (byte) type);
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            buffer.put(claim(1), (byte) (c == '\r' || c == '\n' ? ' ' : c > 0xff ? '?' : c));
        }
        endLine();
    }

    private void makeRoom(int length) {
        if (buffer.capacity() - position < length) {
            flush();
        }
    }
}
