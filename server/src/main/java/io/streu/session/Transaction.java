package io.streu.session;

import io.streu.command.Batch;
import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.Flag;
import io.streu.command.Routing;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.protocol.Decimal;

/** The requests that a client has queued since MULTI, as RESP off the heap. */
public final class Transaction implements AutoCloseable {
    /** The most that an argument grows by when an inline request is written as an array. */
    private static final int FRAMING_BYTES = 16;

    private final Buffer buffer = new Buffer(0);
    private int bytes;
    private int requests;
    private long locks;
    private long bytesToWrite;
    private boolean aborted;
    private boolean selects;
    private boolean publishes;
    private boolean writes;
    private boolean usesData;
    private boolean usesAllKeys;
    private int slot = Routing.NO_KEYS;

    public boolean hasRoomFor(Batch.Request request, long limitBytes) {
        return (long) bytes + request.bytes + (request.inline ? (request.count + 1L) * FRAMING_BYTES : 0) <= limitBytes;
    }

    public void add(Call call, Command command, Batch.Request request) {
        if (aborted) {
            return;
        }
        int start = bytes;
        line('*', call.count());
        for (int i = 0; i < call.count(); i++) {
            Bytes argument = call.arg(i);
            line('$', argument.length());
            buffer.ensureCapacity(bytes + argument.length() + 2);
            buffer.put(bytes, argument, 0, argument.length());
            endLine(bytes + argument.length());
        }
        requests++;
        locks |= request.locks;
        slot = Routing.common(slot, request.slot);
        usesData |= command.usesData;
        usesAllKeys |= command.usesData && request.slot == Routing.NO_KEYS;
        selects |= command.name.equals("select");
        writes |= command.writes;
        publishes |= command.has(Flag.PUBSUB);
        bytesToWrite += command.needsRoom && !selects ? bytes - start : 0;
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

    public long locks() {
        return locks;
    }

    public boolean needsRoom() {
        return bytesToWrite > 0;
    }

    /** Whether later requests may be for another keyspace than the first. */
    public boolean selects() {
        return selects;
    }

    public int slot() {
        return slot;
    }

    public boolean usesData() {
        return usesData;
    }

    public boolean usesAllKeys() {
        return usesAllKeys;
    }

    public boolean writes() {
        return writes;
    }

    public boolean publishes() {
        return publishes;
    }

    /** By the requests before any SELECT. */
    public long bytesToWrite() {
        return bytesToWrite;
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
