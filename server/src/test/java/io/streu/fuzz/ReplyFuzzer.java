package io.streu.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.protocol.ProtocolException;
import io.streu.protocol.ReplyParser;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;

/** Replies and their errors do not depend on how the bytes arrive, and a map has a value for each key. */
public final class ReplyFuzzer {
    /** Low enough for a small input to reach. */
    private static final int MAX_BYTES = 4000;

    private static final ReplyParser.Factory<Object> AS_LISTS = new ReplyParser.Factory<>() {
        @Override
        public Object text(char type, byte[] content) {
            return List.of(type, ByteBuffer.wrap(content));
        }

        @Override
        public Object integer(long value) {
            return value;
        }

        @Override
        public Object nil() {
            return List.of();
        }

        @Override
        public Object aggregate(char type, List<Object> elements) {
            assertThat(type != '%' || elements.size() % 2 == 0).isTrue();
            return List.of(type, elements);
        }
    };

    private ReplyFuzzer() {}

    public static void fuzzerTestOneInput(byte[] bytes) {
        Pieces.requireNoDifference(bytes, piece -> parse(bytes, piece));
    }

    private static List<Object> parse(byte[] bytes, IntSupplier piece) {
        ReplyParser<Object> parser = new ReplyParser<>(AS_LISTS, MAX_BYTES);
        ByteBuffer input = ByteBuffer.wrap(bytes).limit(0);
        List<Object> results = new ArrayList<>();
        try {
            while (input.limit() < bytes.length) {
                input.limit(Math.min(bytes.length, input.limit() + piece.getAsInt()));
                for (Object reply; (reply = parser.next(input)) != null; ) {
                    results.add(List.of(reply, input.position()));
                }
            }
        } catch (ProtocolException e) {
            results.add(e.getMessage());
        }
        return results;
    }
}
