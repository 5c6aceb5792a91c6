package io.streu.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.streu.protocol.ArgumentSink;
import io.streu.protocol.ProtocolException;
import io.streu.protocol.RequestParser;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.stream.Collectors;

/** Requests and their errors do not depend on how the bytes arrive, and an array has only one spelling. */
public final class RequestFuzzer {
    private RequestFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) {
        Pieces.requireNoDifference(bytes, piece -> parse(bytes, piece, false));
        Pieces.requireNoDifference(bytes, piece -> parse(bytes, piece, true));
    }

    private static List<Object> parse(byte[] bytes, IntSupplier piece, boolean wary) {
        RequestParser parser = new RequestParser();
        parser.setWary(wary);
        ByteBuffer input = ByteBuffer.wrap(bytes).limit(0);
        List<Object> results = new ArrayList<>();
        try {
            for (int at = 0; ; ) {
                Request request = new Request(bytes, new ArrayList<>());
                int next = parser.parse(input, at, input.limit(), request);
                if (next != RequestParser.INCOMPLETE) {
                    if (!RequestParser.isInline(input, at) && !request.words().isEmpty()) {
                        assertThat(new String(bytes, at, next - at, ISO_8859_1)).isEqualTo(request.asArray());
                    }
                    results.add(List.of(request.words(), next));
                    at = next;
                } else if (input.limit() < bytes.length) {
                    input.limit(Math.min(bytes.length, input.limit() + piece.getAsInt()));
                } else {
                    return results;
                }
            }
        } catch (ProtocolException e) {
            results.add(e.getMessage());
            return results;
        }
    }

    @SuppressWarnings("ArrayRecordComponent") // nobody changes or compares it
    private record Request(byte[] input, List<String> words) implements ArgumentSink {
        @Override
        public void argument(int offset, int length) {
            words.add(new String(input, offset, length, ISO_8859_1));
        }

        @Override
        public void argument(byte[] unquoted) {
            words.add(new String(unquoted, ISO_8859_1));
        }

        String asArray() {
            return words.stream()
                    .map(word -> "$" + word.length() + "\r\n" + word + "\r\n")
                    .collect(Collectors.joining("", "*" + words.size() + "\r\n", ""));
        }
    }
}
