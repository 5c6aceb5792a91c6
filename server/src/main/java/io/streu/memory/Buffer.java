package io.streu.memory;

import java.nio.ByteBuffer;
import java.util.Objects;

/** Resizable off-heap memory for bytes in transit, to be seen as a {@link ByteBuffer} or as {@link Bytes}. */
public final class Buffer implements AutoCloseable {
    private static final ByteBuffer EMPTY = ByteBuffer.allocateDirect(0);

    private long address;
    private ByteBuffer content = EMPTY;

    public Buffer(int capacity) {
        resize(capacity);
    }

    /** A copy of bytes from the Java heap. */
    public static Buffer of(byte[] bytes) {
        Buffer buffer = new Buffer(bytes.length);
        buffer.content.put(0, bytes);
        return buffer;
    }

    public int capacity() {
        return content.capacity();
    }

    /** The whole buffer. Valid until it is resized or closed. */
    public ByteBuffer content() {
        return content;
    }

    /** Keeps the content that fits, and invalidates every view. */
    public void resize(int capacity) {
        if (capacity == 0) {
            close();
            return;
        }
        long resized = MemoryChecker.ON
                ? MemoryChecker.reallocate(address, capacity(), capacity)
                : Libc.realloc(address, capacity);
        if (resized == 0) {
            throw new OutOfRoomException("no memory for a buffer of " + capacity + " bytes");
        }
        address = resized;
        content = Memory.slice(address, capacity).asByteBuffer();
    }

    /** Makes room for so many bytes, with enough to spare that growing bit by bit takes linear time. */
    public void ensureCapacity(int bytes) {
        if (bytes > capacity()) {
            resize(Math.clamp(capacity() * 3L / 2, bytes, Math.max(bytes, Integer.MAX_VALUE - 8)));
        }
    }

    /** A new view of the whole buffer. */
    public Bytes view() {
        Bytes view = new Bytes();
        view(0, capacity(), view);
        return view;
    }

    public void view(int offset, int length, Bytes view) {
        view.pointAt(addressOf(offset, length), length);
    }

    /** Copies part of the source, which must not be a view of this buffer, to an offset. */
    public void put(int offset, Bytes source, int from, int length) {
        Objects.checkFromIndexSize(from, length, source.length());
        Memory.copy(source.address() + from, addressOf(offset, length), length);
    }

    /** Replaces the content by a copy of the source, and points the view at that. */
    public void hold(Bytes source, Bytes view) {
        ensureCapacity(source.length());
        put(0, source, 0, source.length());
        view(0, source.length(), view);
    }

    /** Moves a part of the content to another offset. */
    public void move(int from, int to, int length) {
        Memory.move(addressOf(from, length), addressOf(to, length), length);
    }

    /** Frees the memory. The buffer is then empty, and may be resized again. */
    @Override
    public void close() {
        if (address != 0) {
            if (MemoryChecker.ON) {
                MemoryChecker.free(address);
            } else {
                Libc.free(address);
            }
            address = 0;
            content = EMPTY;
        }
    }

    private long addressOf(int offset, int length) {
        return address + Objects.checkFromIndexSize(offset, length, capacity());
    }
}
