package io.streu.options;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/** Tells how a user's file is encoded. */
public final class TextEncoding {
    private TextEncoding() {}

    /** Guesses by the byte-order mark, or else by the zeros beside the first character. */
    public static Charset of(byte[] bytes) {
        String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
        if (start.matches("fffe0000|..000000")) {
            return StandardCharsets.UTF_32LE;
        }
        if (start.startsWith("0000")) {
            return StandardCharsets.UTF_32BE;
        }
        return start.matches("(fffe|..00).*")
                ? StandardCharsets.UTF_16LE
                : start.matches("(feff|00).*") ? StandardCharsets.UTF_16BE : UTF_8;
    }
}
