package io.streu.persistence.rdb;

import com.ning.compress.lzf.util.ChunkDecoderFactory;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import java.io.IOException;

/** The compression that Redis applies to longer strings. */
final class Lzf {
    private static final int MAX_LITERAL_CODE = 31;
    private static final int LONG_MATCH = 7;

    private Lzf() {}

    /** What the bytes would expand to, or -1 if they are not LZF. It reads only their codes, and allocates nothing. */
    static long expandedLength(Bytes compressed) {
        long length = 0;
        int at = 0;
        while (at + 1 < compressed.length()) {
            int code = compressed.at(at++);
            if (code <= MAX_LITERAL_CODE) {
                length += code + 1;
                at += code + 1;
                continue;
            }
            int match = (code >> 5) + (code >> 5 == LONG_MATCH ? compressed.at(at++) : 0);
            if (at == compressed.length() || ((code & MAX_LITERAL_CODE) << 8 | compressed.at(at++)) >= length) {
                return -1;
            }
            length += match + 2;
        }
        return at == compressed.length() && length > 0 ? length : -1;
    }

    /** The length must be what {@link #expandedLength} returned. */
    static void expand(Bytes compressed, Buffer target, int length) throws IOException {
        byte[] expanded = new byte[length];
        ChunkDecoderFactory.safeInstance()
                .decodeChunk(compressed.toArray(), 0, compressed.length(), expanded, 0, length);
        target.content().put(0, expanded);
    }
}
