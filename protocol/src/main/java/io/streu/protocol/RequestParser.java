package io.streu.protocol;

import java.nio.ByteBuffer;

/**
 * Parses one connection's requests: arrays of bulk strings, or inline commands.
 *
 * <p>The parser copies nothing and never changes its input. When a request has arrived only in part, the caller keeps
 * the bytes and calls again with more. The parser remembers how far it had checked, so a request costs time in
 * proportion to its size however it is split, and a declared length costs nothing before its bytes arrive. The
 * input must have a buffer's default byte order, big-endian.
 */
public final class RequestParser {
    public static final int MAX_BULK_BYTES = 512 << 20;
    public static final int MAX_INLINE_BYTES = 64 << 10;
    public static final int MAX_ARGUMENTS = 4 << 20;

    /** What {@link #parse} returns when it needs more bytes. */
    public static final int INCOMPLETE = -1;

    private static final String BAD_COUNT = "invalid multibulk length";
    private static final String BAD_LENGTH = "invalid bulk length";
    private static final int MAX_WARY_ARGUMENTS = 10;
    private static final int MAX_WARY_BULK_BYTES = 16 << 10;
    private static final int MAX_DIGITS = 18;
    private static final short CRLF = '\r' << 8 | '\n';

    private static final ArgumentSink IGNORE = new ArgumentSink() {
        @Override
        public void argument(int offset, int length) {}

        @Override
        public void argument(byte[] unquoted) {}
    };

    private int checkedBytes;
    private int missingArguments;
    private long number;
    private boolean wary;
    private long affordableArguments = MAX_ARGUMENTS;
    private int maxBulkBytes = MAX_BULK_BYTES;

    public RequestParser() {}

    /**
     * Parses the request that starts at {@code from}. A blank line or an empty array is a request with no arguments.
     *
     * @return the offset after the request, or {@link #INCOMPLETE}; then the caller discards what the sink was given
     */
    public int parse(ByteBuffer input, int from, int to, ArgumentSink sink) throws ProtocolException {
        if (from == to) {
            return INCOMPLETE;
        }
        if (isInline(input, from)) {
            return parseInline(input, from, to, sink);
        }
        if (checkedBytes > 0) {
            if (parseBulks(input, from, from + checkedBytes, to, missingArguments, IGNORE) == INCOMPLETE) {
                return INCOMPLETE;
            }
            reset();
        }
        int at = readNumberLine(input, from + 1, to, BAD_COUNT);
        if (at == INCOMPLETE) {
            return INCOMPLETE;
        }
        if (number > MAX_ARGUMENTS) {
            throw new ProtocolException(BAD_COUNT);
        }
        if (number > affordableArguments) {
            throw new ProtocolException("more arguments than maxmemory-clients has room for");
        }
        if (wary && number > MAX_WARY_ARGUMENTS) {
            throw new ProtocolException("unauthenticated multibulk length");
        }
        return parseBulks(input, from, at, to, (int) Math.max(number, 0), sink);
    }

    /** Allows only tiny requests, for a client that has not authenticated. */
    public void setWary(boolean wary) {
        this.wary = wary;
    }

    /** For a server with too little memory for {@link #MAX_ARGUMENTS}. */
    public void limitArguments(long count) {
        affordableArguments = count;
    }

    /** Lowers the limit on an argument's length from {@link #MAX_BULK_BYTES}. */
    public void limitBulkBytes(int bytes) {
        maxBulkBytes = Math.min(bytes, MAX_BULK_BYTES);
    }

    /** Forgets the incomplete request, for a caller that goes back to an earlier one. */
    public void reset() {
        checkedBytes = 0;
    }

    public static boolean isInline(ByteBuffer input, int from) {
        return input.get(from) != '*';
    }

    private int parseBulks(ByteBuffer input, int start, int from, int to, int count, ArgumentSink sink)
            throws ProtocolException {
        int at = from;
        for (int missing = count; missing > 0; missing--) {
            int next = parseBulk(input, at, to, sink);
            if (next == INCOMPLETE) {
                checkedBytes = at - start;
                missingArguments = missing;
                return INCOMPLETE;
            }
            at = next;
        }
        return at;
    }

    private int parseBulk(ByteBuffer input, int from, int to, ArgumentSink sink) throws ProtocolException {
        if (from == to) {
            return INCOMPLETE;
        }
        if (input.get(from) != '$') {
            throw new ProtocolException("expected '$', got '" + (char) (input.get(from) & 0xff) + "'");
        }
        int content = readNumberLine(input, from + 1, to, BAD_LENGTH);
        if (content == INCOMPLETE) {
            return INCOMPLETE;
        }
        if (number < 0 || number > maxBulkBytes) {
            throw new ProtocolException(BAD_LENGTH);
        }
        if (wary && number > MAX_WARY_BULK_BYTES) {
            throw new ProtocolException("unauthenticated bulk length");
        }
        int length = (int) number;
        if (to - content < length + 2) {
            return INCOMPLETE;
        }
        int end = content + length;
        if (input.getShort(end) != CRLF) {
            throw new ProtocolException("expected CRLF after a bulk string");
        }
        sink.argument(content, length);
        return end + 2;
    }

    /** Reads a strictly spelled decimal and its CRLF into {@link #number}, and returns the offset after them. */
    private int readNumberLine(ByteBuffer input, int from, int to, String complaint) throws ProtocolException {
        // Nearly every number has one or two digits, which one load and no loop can read.
        if (to - from >= Integer.BYTES) {
            int next = input.getInt(from);
            int first = (next >>> 24) - '0';
            int second = (next >>> 16 & 0xff) - '0';
            if ((next >>> 8 & 0xffff) == CRLF && first >= 0 && first <= 9) {
                number = first;
                return from + 3;
            }
            if ((next & 0xffff) == CRLF && first >= 1 && first <= 9 && second >= 0 && second <= 9) {
                number = first * 10L + second;
                return from + 4;
            }
        }
        return readAnyNumberLine(input, from, to, complaint);
    }

    private int readAnyNumberLine(ByteBuffer input, int from, int to, String complaint) throws ProtocolException {
        boolean negative = from < to && input.get(from) == '-';
        int first = negative ? from + 1 : from;
        long value = 0;
        for (int at = first; at < to; at++) {
            int digit = input.get(at) - '0';
            if (digit == '\r' - '0' && at > first && !(negative && value == 0)) {
                if (at + 1 == to) {
                    return INCOMPLETE;
                }
                if (input.get(at + 1) == '\n') {
                    number = negative ? -value : value;
                    return at + 2;
                }
            }
            boolean leadingZero = value == 0 && at > first;
            if (digit < 0 || digit > 9 || leadingZero || at - first == MAX_DIGITS) {
                throw new ProtocolException(complaint);
            }
            value = value * 10 + digit;
        }
        return INCOMPLETE;
    }

    private int parseInline(ByteBuffer input, int from, int to, ArgumentSink sink) throws ProtocolException {
        int limit = from + Math.min(to - from, MAX_INLINE_BYTES + 2);
        int newline = from + checkedBytes;
        while (newline < limit && input.get(newline) != '\n') {
            newline++;
        }
        int end = newline > from && input.get(newline - 1) == '\r' ? newline - 1 : newline;
        if (end - from > MAX_INLINE_BYTES) {
            throw new ProtocolException("too big inline request");
        }
        if (newline == limit) {
            checkedBytes = newline - from;
            return INCOMPLETE;
        }
        reset();
        Words.split(input, from, end, sink);
        return newline + 1;
    }
}
