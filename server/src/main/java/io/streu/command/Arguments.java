package io.streu.command;

import io.streu.hash.Key;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.protocol.ArgumentSink;
import io.streu.protocol.RequestParser;
import java.util.Arrays;

/** The arguments of all requests in a batch, as places in the input, with the hash of each that is a key. */
final class Arguments implements ArgumentSink, AutoCloseable {
    private static final int USUAL_CAPACITY = 1024;

    /** Quoted words of inline requests, which differ from the input. Their offsets are stored complemented. */
    private final Buffer unquoted = new Buffer(2 * RequestParser.MAX_INLINE_BYTES);

    private final Bytes peeked = new Bytes();
    private Buffer input = unquoted;
    private int unquotedBytes;
    private int[] offsets = new int[USUAL_CAPACITY];
    private int[] lengths = new int[USUAL_CAPACITY];
    private long[] hashes = new long[USUAL_CAPACITY];
    private int[] routes = new int[USUAL_CAPACITY];
    private int count;

    void reset(Buffer input) {
        this.input = input;
        count = 0;
        unquotedBytes = 0;
        if (offsets.length > 16 * USUAL_CAPACITY) {
            resize(USUAL_CAPACITY);
        }
    }

    int count() {
        return count;
    }

    /** Keeps the first {@code kept} arguments, and forgets the rest. */
    void truncate(int kept) {
        count = kept;
    }

    /** Whether another request should join the batch. */
    boolean hasRoom() {
        return count < USUAL_CAPACITY / 2 && unquotedBytes <= RequestParser.MAX_INLINE_BYTES;
    }

    int length(int index) {
        return lengths[index];
    }

    void view(int index, Bytes view) {
        int offset = offsets[index];
        if (offset >= 0) {
            input.view(offset, lengths[index], view);
        } else {
            unquoted.view(~offset, lengths[index], view);
        }
    }

    /** Returns a view that is valid until the next call. */
    Bytes peek(int index) {
        view(index, peeked);
        return peeked;
    }

    void viewKey(int index, Key view) {
        view(index, view);
        view.setHash(hashes[index]);
        view.setRoute(routes[index]);
    }

    void setHashed(int index, Key key) {
        hashes[index] = key.hash();
        routes[index] = key.route();
    }

    @Override
    public void argument(int offset, int length) {
        if (count == offsets.length) {
            resize(2 * count);
        }
        offsets[count] = offset;
        lengths[count++] = length;
    }

    @Override
    public void argument(byte[] word) {
        unquoted.content().put(unquotedBytes, word);
        argument(~unquotedBytes, word.length);
        unquotedBytes += word.length;
    }

    @Override
    public void close() {
        unquoted.close();
    }

    private void resize(int capacity) {
        offsets = Arrays.copyOf(offsets, capacity);
        lengths = Arrays.copyOf(lengths, capacity);
        hashes = Arrays.copyOf(hashes, capacity);
        routes = Arrays.copyOf(routes, capacity);
    }
}
