package io.streu.session;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.protocol.RespWriter;
import io.streu.store.Entry;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes replies into an event loop's buffer, from which they go to the client that is being served. */
public final class Reply extends RespWriter {
    private static final int OK_LINE = '+' << 24 | 'O' << 16 | 'K' << 8 | '\r';

    /** A longer value goes straight to the client's connection, which saves a copy. */
    private static final int MAX_BUFFERED_BYTES = 32 << 10;

    private static final int PART_BYTES = 128 << 10;

    /** The line that announces a string, as one word, for each length that is short. */
    private static final long[] HEADERS =
            IntStream.range(0, 1000).mapToLong(Reply::headerOf).toArray();

    private final Buffer buffer;
    private final Bytes output;
    private @Nullable ReplySink sink;
    private boolean muted;

    public Reply(Buffer buffer) {
        super(buffer.content());
        this.buffer = buffer;
        this.output = buffer.view();
    }

    public void addressTo(Session session) {
        addressTo(session.connection, session.protocol);
    }

    public void addressTo(ReplySink next, int protocol) {
        sink = next;
        useProtocol(protocol);
    }

    /** While muted, what is written is thrown away. Returns whether it was muted before. */
    public boolean mute(boolean mute) {
        boolean before = muted;
        if (mute != before) {
            flush();
            muted = mute;
        }
        return before;
    }

    public boolean isMuted() {
        return muted;
    }

    public void ok() {
        int at = claim(Integer.BYTES + 1);
        buffer.content().putInt(at, OK_LINE).put(at + Integer.BYTES, (byte) '\n');
    }

    public void bool(boolean yes) {
        integer(yes ? 1 : 0);
    }

    public void bulk(Bytes bytes) {
        int length = bytes.length();
        if (length < 2 || length >= HEADERS.length) { // The shortest replies would not cover a word.
            bulk(bytes, 0, length);
            return;
        }
        long header = HEADERS[length];
        int headerBytes = Long.BYTES - Long.numberOfLeadingZeros(header) / Byte.SIZE;
        int at = claim(headerBytes + length + 2);
        output.setWordAt(at, header);
        output.write(at + headerBytes, bytes);
        output.setAt(at + headerBytes + length, '\r');
        output.setAt(at + headerBytes + length + 1, '\n');
    }

    public void bulk(Bytes bytes, int from, int length) {
        header('$', length);
        if (length <= MAX_BUFFERED_BYTES) {
            buffer.put(claim(length), bytes, from, length);
        } else {
            sendUnbuffered(bytes.asBuffer().slice(from, length));
        }
        endLine();
    }

    public void bulkOrNil(@Nullable Bytes bytes) {
        if (bytes != null) {
            bulk(bytes);
        } else {
            nil();
        }
    }

    /** A floating-point number that has been spelled out. */
    public void fraction(Bytes digits) {
        if (isResp3()) {
            int at = claim(1 + digits.length());
            buffer.content().put(at, (byte) ',');
            buffer.put(at + 1, digits, 0, digits.length());
            endLine();
        } else {
            bulk(digits);
        }
    }

    /** A line of any type and length, whose line breaks become spaces. */
    public void line(char type, Bytes text) {
        buffer.content().put(claim(1), (byte) type);
        for (int i = 0; i < text.length(); i++) {
            buffer.content().put(claim(1), (byte) (text.at(i) == '\r' || text.at(i) == '\n' ? ' ' : text.at(i)));
        }
        endLine();
    }

    /** Text for people, with three letters that name its format. */
    public void verbatim(String format, Bytes text) {
        if (isResp3()) {
            header('=', text.length() + 4L);
            buffer.content().put(claim(4), ((format + "   ").substring(0, 3) + ":").getBytes(ISO_8859_1));
            sendUnbuffered(text.asBuffer());
            endLine();
        } else {
            bulk(text);
        }
    }

    /** The value of a string, or nil for anything else. */
    public void valueOrNil(Entry entry) {
        bulkOrNil(entry.isString() ? entry.bytes() : null);
    }

    public void pair(Bytes name, Bytes value) {
        bulk(name);
        bulk(value);
    }

    public void bulks(Collection<String> texts) {
        array(texts.size());
        texts.forEach(this::bulk);
    }

    /** Writes a map, list, number or text, whichever it is. Fractions get four decimals at most. */
    public void value(@Nullable Object value) {
        if (value == null) {
            nil();
        } else if (value instanceof Map<?, ?> pairs) {
            map(pairs.size());
            pairs.forEach((name, content) -> {
                value(name);
                value(content);
            });
        } else if (value instanceof List<?> elements) {
            array(elements.size());
            elements.forEach(this::value);
        } else if (value instanceof Double fraction) {
            decimal(BigDecimal.valueOf(Math.round(fraction * 10_000), 4).stripTrailingZeros());
        } else if (value instanceof Number whole) {
            integer(whole.longValue());
        } else {
            bulk(value.toString());
        }
    }

    /** One pair of a map. */
    public void field(String name, String value) {
        bulk(name);
        bulk(value);
    }

    public void field(String name, long value) {
        bulk(name);
        integer(value);
    }

    @Override
    protected void drain(int length) {
        if (!muted) {
            Objects.requireNonNull(sink).send(buffer.content(), length);
        }
    }

    /** A word's first byte is its lowest, so the line is built from its end. */
    private static long headerOf(int length) {
        long header = '\n' << Byte.SIZE | '\r';
        int rest = length;
        do {
            header = header << Byte.SIZE | ('0' + rest % 10);
            rest /= 10;
        } while (rest > 0);
        return header << Byte.SIZE | '$';
    }

    private void sendUnbuffered(ByteBuffer value) {
        bypass(value.capacity());
        for (int done = 0, part; done < value.capacity() && !muted; done += part) {
            part = Math.min(PART_BYTES, value.capacity() - done);
            Objects.requireNonNull(sink).send(value.slice(done, part), part);
        }
    }
}
