package io.streu.type.stream;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.memory.Bytes;
import io.streu.store.ValueOutput;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The id of an entry: a time and a sequence number, both unsigned. */
record StreamId(long millis, long sequence) implements Comparable<StreamId> {
    static final StreamId MIN = new StreamId(0, 0);
    static final StreamId MAX = new StreamId(-1, -1);

    private static final int MAX_TEXT_BYTES = 127;
    private static final Pattern NUMBER = Pattern.compile("\\s*+\\+?\\d++");

    /** Reads an argument that must be an id. Without a sequence number, that is 0. */
    static StreamId at(Call call, int index) {
        return required(parse(call.arg(index), 0));
    }

    /** As {@link #at}, but {@code -} and {@code +} stand for the lowest and the highest id. */
    static StreamId orEndAt(Call call, int index, long missingSequence) {
        return call.is(index, "-")
                ? MIN
                : call.is(index, "+") ? MAX : required(parse(call.arg(index), missingSequence));
    }

    /** Reads one end of an interval, and returns the outermost id that is inside. A parenthesis leaves the named id out. */
    static StreamId boundAt(Call call, int index, boolean isEnd) {
        Bytes text = call.arg(index);
        if (text.length() < 2 || text.at(0) != '(') {
            return orEndAt(call, index, isEnd ? -1 : 0);
        }
        text.slice(1, text.length() - 1, text);
        StreamId outside = required(parse(text, isEnd ? -1 : 0));
        CommandException.require(
                !outside.equals(isEnd ? MIN : MAX), "invalid " + (isEnd ? "end" : "start") + " ID for the interval");
        return isEnd ? outside.previous() : outside.next();
    }

    /** Returns null if the text is no id. */
    static @Nullable StreamId parse(Bytes text, long missingSequence) {
        int dash = 0;
        while (dash < Math.min(text.length(), MAX_TEXT_BYTES) && text.at(dash) != '-') {
            dash++;
        }
        try {
            return text.length() > MAX_TEXT_BYTES
                    ? null
                    : new StreamId(
                            number(text, 0, dash),
                            dash == text.length() ? missingSequence : number(text, dash + 1, text.length()));
        } catch (NumberFormatException e) {
            return null;
        }
    }

    static StreamId required(@Nullable StreamId id) {
        if (id == null) {
            throw CommandException.because("Invalid stream ID specified as stream command argument");
        }
        return id;
    }

    /** Reads the 16 big-endian bytes in which RDB holds an id. */
    static StreamId ofRaw(Bytes bytes) {
        return new StreamId(Long.reverseBytes(bytes.wordAt(0)), Long.reverseBytes(bytes.wordAt(Long.BYTES)));
    }

    void writeRaw(ValueOutput output) {
        output.littleEndian(Long.reverseBytes(millis), Long.BYTES);
        output.littleEndian(Long.reverseBytes(sequence), Long.BYTES);
    }

    void reply(Call call) {
        call.reply.bulk(millis < 0 || sequence < 0 ? call.bytesOf(toString()) : call.bytesOf(millis, '-', sequence));
    }

    StreamId next() {
        return new StreamId(sequence == -1 ? millis + 1 : millis, sequence + 1);
    }

    boolean isAfter(StreamId other) {
        return compareTo(other) > 0;
    }

    @Override
    public int compareTo(StreamId other) {
        return millis != other.millis
                ? Long.compareUnsigned(millis, other.millis)
                : Long.compareUnsigned(sequence, other.sequence);
    }

    @Override
    public String toString() {
        return Long.toUnsignedString(millis) + "-" + Long.toUnsignedString(sequence);
    }

    private StreamId previous() {
        return new StreamId(sequence == 0 ? millis - 1 : millis, sequence - 1);
    }

    /** Reads as C's {@code strtoull} does, which allows spaces, a plus and zeros in front. */
    private static long number(Bytes text, int from, int to) {
        Bytes digits = new Bytes();
        text.slice(from, to - from, digits);
        long usual = digits.toLong(-1);
        return usual >= 0
                ? usual
                : Long.parseUnsignedLong(
                        NUMBER.matcher(digits.toString()).matches()
                                ? digits.toString().strip()
                                : "");
    }
}
