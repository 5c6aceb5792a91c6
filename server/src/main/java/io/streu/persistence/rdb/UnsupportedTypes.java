package io.streu.persistence.rdb;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Names, and reads past, what Redis can store and we cannot. */
final class UnsupportedTypes {
    private static final int STREAM_ID_BYTES = 16;

    private final RdbInput input;
    private final int version;

    UnsupportedTypes(RdbInput input, int version) {
        this.version = version;
        this.input = input;
    }

    /** The name of a type, or null for a number that no known release writes. */
    static @Nullable String nameOf(int type) {
        return switch (type) {
            case 1, 10, 14, 18 -> "list";
            case 3, 5, 12, 17 -> "sorted set";
            case 7 -> "module value";
            case 15, 19, 21, 26, 27 -> "stream";
            case 22, 23, 24, 25 -> "hash with expiring fields";
            case Rdb.FUNCTIONS -> "function library";
            case Rdb.MODULE_DATA -> "module's own data";
            default -> null;
        };
    }

    void skip(int type) throws IOException {
        switch (type) {
            case 1, 14 -> each(() -> strings(1));
            case 18 -> each(() -> input.skip(1, 1, 0));
            case 3 -> each(this::memberWithDecimalScore);
            case 5 -> each(() -> input.skip(0, 1, Double.BYTES));
            case 7, Rdb.MODULE_DATA -> module();
            case 15, 19, 21, 26, 27 -> stream(type);
            // Valkey took this number for its own layout.
            case 22 ->
                each(version == Rdb.VALKEY_VERSION ? () -> input.skip(0, 2, Long.BYTES) : () -> input.skip(1, 2, 0));
            case 24 -> {
                input.raw(Long.BYTES);
                each(() -> input.skip(1, 2, 0));
            }
            case 25 -> {
                input.raw(Long.BYTES);
                strings(1);
            }
            default -> strings(1);
        }
    }

    private void memberWithDecimalScore() throws IOException {
        strings(1);
        int length = input.code();
        input.raw(length < 253 ? length : 0); // the last three stand for NaN and the infinities
    }

    /** Skips a module's data: the module's number, and then tagged fields. */
    private void module() throws IOException {
        input.length();
        for (long tag; (tag = input.length()) != 0; ) {
            if (tag < 0 || tag > 5) {
                throw input.corrupt("a module's field has the tag " + tag);
            }
            input.skip(tag <= 2 ? 1 : 0, tag == 5 ? 1 : 0, tag == 3 ? Float.BYTES : tag == 4 ? Double.BYTES : 0);
        }
    }

    /** Skips a stream: the entries, some counters, and the groups, each with its pending entries and its consumers. */
    private void stream(int type) throws IOException {
        each(() -> strings(2));
        input.skip(type >= 19 ? 8 : 3, 0, 0);
        each(() -> {
            strings(1);
            input.skip(type >= 19 ? 3 : 2, 0, 0);
            each(() -> {
                input.raw(STREAM_ID_BYTES + Long.BYTES);
                input.length();
            });
            each(() -> {
                input.skip(0, 1, type >= 21 ? 2 * Long.BYTES : Long.BYTES);
                input.raw(input.count() * STREAM_ID_BYTES);
            });
            if (type >= 27) {
                input.raw(input.count() * STREAM_ID_BYTES); // the entries that consumers have given back
            }
        });
        if (type >= 26) {
            idempotentProducers();
        }
    }

    /** Skips two settings, each producer with the ids that it has sent, and two counters. */
    private void idempotentProducers() throws IOException {
        input.skip(2, 0, 0);
        each(() -> {
            strings(1);
            each(() -> {
                strings(1);
                input.skip(2, 0, 0);
            });
        });
        input.skip(2, 0, 0);
    }

    private void strings(int count) throws IOException {
        input.skip(0, count, 0);
    }

    private void each(Part part) throws IOException {
        for (long left = input.count(); left > 0; left--) {
            part.skip();
        }
    }

    private interface Part {
        void skip() throws IOException;
    }
}
