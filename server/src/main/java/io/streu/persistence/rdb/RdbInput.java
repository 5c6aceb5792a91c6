package io.streu.persistence.rdb;

import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.store.Draft;
import io.streu.store.ValueInput;
import io.streu.store.ValueType;
import io.streu.store.ValueTypes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import org.jspecify.annotations.Nullable;

/**
 * Reads RDB's lengths and strings from a channel whose size is known, and keeps a checksum of what it has read.
 *
 * <p>Knowing the size is what lets it refuse a false length before allocating anything.
 */
public final class RdbInput implements ValueInput, AutoCloseable {
    private static final String FALSE_LENGTHS = "the lengths in a packed collection do not add up";
    private static final int WINDOW_BYTES = 256 << 10;

    /** The longest that Redis allows a string, or a ziplist or listpack. */
    private static final int MAX_STRING_BYTES = 1 << 30;

    /** The longest key or field that a request can name. With the longest value, it still fits in a record. */
    private static final int MAX_NAME_BYTES = 512 << 20;

    private final ReadableByteChannel source;
    private final long size;
    private final boolean sums;
    private final Buffer window;
    private final Buffer decoded = new Buffer(0);
    private final Bytes view = new Bytes();
    private final Buffer kept = new Buffer(0);
    private final Bytes keptView = new Bytes();
    private final Buffer scratch = new Buffer(0);
    private final Bytes scratchView = new Bytes();
    private final PackedReader packed = new PackedReader();
    private ByteBuffer content;
    private int version = Rdb.VERSION;
    private long windowOffset;
    private int position;
    private int end;
    private long checksum;

    RdbInput(ReadableByteChannel source, long size) {
        this(source, size, true);
    }

    private RdbInput(ReadableByteChannel source, long size, boolean sums) {
        this.sums = sums;
        this.source = source;
        this.size = size;
        this.window = new Buffer(Math.clamp(size, 1, WINDOW_BYTES));
        this.content = window.content();
    }

    /** Reads what remains of a buffer, and keeps no checksum. */
    public RdbInput(ByteBuffer bytes) {
        this(new BufferChannel(bytes), bytes.remaining(), false);
    }

    long offset() {
        return windowOffset + position;
    }

    public long remaining() {
        return size - offset();
    }

    /** The checksum of all the bytes before the {@link #offset}. */
    long checksum() {
        return Crc64.update(checksum, content, 0, position);
    }

    int peek() throws IOException {
        require(1);
        return content.get(position) & 0xff;
    }

    public int code() throws IOException {
        require(1);
        return content.get(position++) & 0xff;
    }

    @Override
    public long littleEndian(int bytes) throws IOException {
        return PackedReader.littleEndian(raw(bytes), 0, bytes);
    }

    @Override
    public long length() throws IOException {
        int first = code();
        if (first < Rdb.LENGTH_32) {
            return first < Rdb.LENGTH_14 ? first : (first - Rdb.LENGTH_14) << 8 | code();
        }
        if (first > Rdb.LENGTH_64) {
            throw corrupt("a length starts with the byte " + first);
        }
        return first == Rdb.LENGTH_32 ? Long.reverseBytes(littleEndian(4)) >>> 32 : Long.reverseBytes(littleEndian(8));
    }

    /** Reads a number that may be at most {@code max}. The name describes it in the error if it is larger. */
    public long upTo(long max, String name) throws IOException {
        long number = length();
        if (Long.compareUnsigned(number, max) > 0) {
            throw corrupt(name + " is " + Long.toUnsignedString(number) + ", and can be at most " + max);
        }
        return number;
    }

    /** Reads the count of some items that follow. Each takes at least a byte, so a count beyond the end is refused. */
    long count() throws IOException {
        long count = length();
        if (Long.compareUnsigned(count, remaining()) > 0) {
            throw corrupt("a length of " + Long.toUnsignedString(count) + " goes beyond the end");
        }
        return count;
    }

    @Override
    public Bytes string() throws IOException {
        return string(MAX_STRING_BYTES);
    }

    @Override
    public Bytes name() throws IOException {
        return string(MAX_NAME_BYTES);
    }

    @Override
    public void open(Container container) throws IOException {
        try {
            if (packed.open(container, string())) {
                return;
            }
        } catch (IndexOutOfBoundsException e) {
            // It is shorter than its header.
        }
        throw corrupt(FALSE_LENGTHS);
    }

    @Override
    public @Nullable Bytes element() throws IOException {
        try {
            return packed.hasNext() ? packed.next() : null;
        } catch (IndexOutOfBoundsException e) {
            throw corrupt(FALSE_LENGTHS);
        }
    }

    @Override
    public Bytes keep(Bytes bytes) {
        kept.hold(bytes, keptView);
        return keptView;
    }

    @Override
    public Bytes scratch(int length) {
        scratch.ensureCapacity(length);
        scratch.view(0, length, scratchView);
        return scratchView;
    }

    @Override
    public boolean isFromValkey() {
        return version == Rdb.VALKEY_VERSION;
    }

    void setVersion(int stated) {
        version = stated;
    }

    /** Reads a whole value with this RDB number into an empty draft. An empty collection leaves the draft empty. */
    public void value(int code, ValueTypes types, Draft target) throws IOException {
        typeOf(code, types).decoder(code, target).readAll(this);
    }

    /** The type that reads an RDB number. There must be one. */
    public ValueType typeOf(int code, ValueTypes types) throws IOException {
        ValueType type = types.reading(code);
        if (type == null) {
            throw corrupt("no type has the number " + code);
        }
        return type;
    }

    @Override
    public Bytes raw(long length) throws IOException {
        require(within(length, MAX_STRING_BYTES));
        window.view(position, (int) length, view);
        position += (int) length;
        return view;
    }

    /** Skips so many lengths, then so many strings, and then so many bytes. */
    public void skip(int lengths, int strings, int bytes) throws IOException {
        for (int i = 0; i < lengths; i++) {
            length();
        }
        for (int i = 0; i < strings; i++) {
            string();
        }
        raw(bytes);
    }

    @Override
    public CorruptSnapshotException corrupt(String reason) {
        return new CorruptSnapshotException(offset(), reason);
    }

    @Override
    public void close() {
        window.close();
        decoded.close();
        kept.close();
        scratch.close();
        packed.close();
    }

    private Bytes string(int maxBytes) throws IOException {
        int first = peek();
        if (first < Rdb.INT_8 || first > Rdb.LZF) {
            return raw(within(count(), maxBytes));
        }
        position++;
        return first == Rdb.LZF
                ? compressed(maxBytes)
                : PackedReader.spell(littleEndian(1 << (first - Rdb.INT_8)), decoded, view);
    }

    private int within(long length, int maxBytes) throws IOException {
        if (Long.compareUnsigned(length, maxBytes) > 0) {
            throw corrupt("a string is " + Long.toUnsignedString(length) + " bytes long");
        }
        return (int) length;
    }

    private Bytes compressed(int maxBytes) throws IOException {
        long compressedBytes = count();
        int length = within(length(), maxBytes);
        Bytes compressed = raw(compressedBytes);
        if (length != Lzf.expandedLength(compressed)) {
            throw corrupt("a compressed string does not have its stated length");
        }
        decoded.ensureCapacity(length);
        Lzf.expand(compressed, decoded, length);
        decoded.view(0, length, view);
        return view;
    }

    private void require(int bytes) throws IOException {
        if (end - position < bytes) {
            refill(bytes);
        }
    }

    private void refill(int bytes) throws IOException {
        if (bytes > remaining()) {
            throw new CorruptSnapshotException(size, "it is cut short");
        }
        checksum = sums ? checksum() : 0;
        window.move(position, 0, end - position);
        windowOffset += position;
        end -= position;
        position = 0;
        if (bytes > window.capacity() || window.capacity() > 4L * Math.max(bytes, WINDOW_BYTES)) {
            window.resize(Math.max(Math.max(bytes, end), WINDOW_BYTES));
            content = window.content();
        }
        content.limit((int) Math.min(window.capacity(), remaining())).position(end);
        while (content.position() < bytes) {
            if (source.read(content) < 0) {
                throw new CorruptSnapshotException(windowOffset + content.position(), "it is cut short");
            }
        }
        end = content.position();
        content.clear();
    }

    private record BufferChannel(ByteBuffer bytes) implements ReadableByteChannel {
        @Override
        public int read(ByteBuffer target) {
            int length = Math.min(target.remaining(), bytes.remaining());
            target.put(bytes.slice(bytes.position(), length));
            bytes.position(bytes.position() + length);
            return length == 0 ? -1 : length;
        }

        @Override
        public boolean isOpen() {
            return true;
        }

        @Override
        public void close() {}
    }
}
