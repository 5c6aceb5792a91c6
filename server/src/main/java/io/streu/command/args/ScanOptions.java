package io.streu.command.args;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.memory.Bytes;
import io.streu.session.Glob;
import io.streu.store.Entry;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** The arguments of a SCAN. */
public record ScanOptions(
        long cursor,
        long count,
        @Nullable Bytes pattern,
        @Nullable String type) {
    private static final int DEFAULT_COUNT = 10;

    /** Reads a cursor as C's {@code strtoul} does: it may be empty, or have a sign. */
    public static long cursor(Call call, int index) {
        String text = call.quote(index);
        if (text.isEmpty()) {
            return 0;
        }
        if (!text.matches("[+-]?\\d+") || new BigInteger(text).abs().bitLength() > Long.SIZE) {
            throw CommandException.because("invalid cursor");
        }
        return new BigInteger(text).longValue();
    }

    public static ScanOptions parse(Call call, long cursor, int firstOption, boolean allowsType) {
        long count = DEFAULT_COUNT;
        Bytes pattern = null;
        String type = null;
        for (int i = firstOption; i < call.count(); i += 2) {
            boolean hasValue = i + 1 < call.count();
            if (hasValue && call.is(i, "count") && call.integer(i + 1) >= 1) {
                count = call.integer(i + 1);
            } else if (hasValue && call.is(i, "match")) {
                pattern = call.arg(i + 1);
            } else if (hasValue && call.is(i, "type") && allowsType) {
                type = call.keyword(i + 1);
            } else {
                throw CommandException.syntax();
            }
        }
        return new ScanOptions(cursor, count, pattern, type);
    }

    public boolean matches(Bytes name) {
        return pattern == null || Glob.selects(pattern, name);
    }

    public boolean matchesType(Entry entry) {
        return type == null || type.equals(entry.typeName());
    }
}
