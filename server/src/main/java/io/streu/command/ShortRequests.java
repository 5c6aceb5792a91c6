package io.streu.command;

import io.streu.memory.Bytes;
import io.streu.protocol.ArgumentSink;
import io.streu.protocol.RequestParser;

/**
 * A quick way to parse the usual request: a complete array of up to nine strings, each of under 1,000 bytes. Anything
 * else, and so every error, is left to the {@link RequestParser}.
 *
 * <p>One word holds all that lies between two arguments, so each argument takes one load:
 *
 * <pre>
 * *2|\r\n$3\r\n|GET|\r\n$12\r\n|user:1815:id|\r\n
 * </pre>
 */
final class ShortRequests {
    static final int DECLINED = -1;

    private static final int CRLF = '\n' << 8 | '\r';
    private static final int BEFORE_LENGTH = '$' << 16 | CRLF;

    /** It makes any length of up to three digits negative. */
    private static final int NO_DIGIT = -1000;

    private ShortRequests() {}

    /** Returns the offset after the request, or {@link #DECLINED}; then the caller discards what the sink was given. */
    static int parse(Bytes input, int from, ArgumentSink sink) {
        int lastWord = input.length() - Long.BYTES;
        if (from > lastWord) {
            return DECLINED;
        }
        long word = input.wordAt(from);
        int count = digit(word, 1);
        if ((word & 0xff) != '*' || count <= 0) {
            return DECLINED;
        }
        int at = from + 2;
        do {
            if (at > lastWord || ((word = input.wordAt(at)) & 0xff_ffff) != BEFORE_LENGTH) {
                return DECLINED;
            }
            int length = digit(word, 3);
            if (endsLine(word, 4)) {
                at += 6;
            } else if (length > 0 && endsLine(word, 5)) {
                length = 10 * length + digit(word, 4);
                at += 7;
            } else if (length > 0 && endsLine(word, 6)) {
                length = 100 * length + 10 * digit(word, 4) + digit(word, 5);
                at += 8;
            } else {
                return DECLINED;
            }
            if (length < 0 || length > input.length() - at - 2) {
                return DECLINED;
            }
            sink.argument(at, length);
            at += length;
        } while (--count > 0);
        return endsLine(input.wordAt(at - 6), 6) ? at + 2 : DECLINED;
    }

    private static int digit(long word, int index) {
        int value = ((int) (word >>> (Byte.SIZE * index)) & 0xff) - '0';
        return value >= 0 && value <= 9 ? value : NO_DIGIT;
    }

    private static boolean endsLine(long word, int index) {
        return (word >>> (Byte.SIZE * index) & 0xffff) == CRLF;
    }
}
