package io.streu.session;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.protocol.Decimal;
import java.util.function.IntFunction;

/** The requests that a client has queued since MULTI, as RESP off the heap. */
public final class Transaction implements AutoCloseable {
    /** The most that an argument grows by when an inline request is written as an array. */
    private static final int FRAMING_BYTES = 16;

    public final Footprint footprint = new Footprint();

    private final Buffer buffer = new Buffer(0);
    private int bytes;
    private int requests;
    private boolean aborted;

    /** An upper bound on its size once a request of so many bytes has joined it. */
    public long bytesWith(int requestBytes, int inlineWords) {
        return (long) bytes + requestBytes + (inlineWords == 0 ? 0 : (inlineWords + 1L) * FRAMING_BYTES);
    }

    public void add(int count, IntFunction<Bytes> arguments, Footprint request) {
        if (aborted) {
            return;
        }
        line('*', count);
        for (int i = 0; i < count; i++) {
            Bytes argument = arguments.apply(i);
            line('$', argument.length());
            buffer.ensureCapacity(bytes + argument.length() + 2);
            buffer.put(bytes, argument, 0, argument.length());
            endLine(bytes + argument.length());
        }
        requests++;
        footprint.add(request);
    }

    /** Makes EXEC fail, and frees what was queued. */
    public void abort() {
        aborted = true;
        close();
    }

    public boolean isAborted() {
        return aborted;
    }

    public Buffer buffer() {
        return buffer;
    }

    public int bytes() {
        return bytes;
    }

    public int requests() {
        return requests;
    }

    @Override
    public void close() {
        buffer.close();
        bytes = 0;
    }

    private void line(char type, int number) {
        buffer.ensureCapacity(bytes + Decimal.MAX_BYTES + 3);
        buffer.content().put(bytes, (byte) type);
        endLine(Decimal.write(number, buffer.content(), bytes + 1));
    }

    private void endLine(int at) {
        buffer.content().put(at, (byte) '\r').put(at + 1, (byte) '\n');
        bytes = at + 2;
    }
}
