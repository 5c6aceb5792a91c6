package io.streu.type.stream;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.session.Event;
import io.streu.store.Entry;
import org.jspecify.annotations.Nullable;

/**
 * The options with which XADD and XTRIM remove the oldest entries. XADD's own option is read here too, since it may stand among them.
 *
 * <p>An approximate trim removes only whole blocks of entries, as Redis does, which saves a change for most additions.
 */
public final class Trimming {
    /** The number of entries in a block, or 0 to trim exactly. */
    public record Block(int entries) {
        public static final Block STANDARD = new Block(100);
    }

    private static final Event XTRIM = new Event('t', "xtrim");
    private static final int DEFAULT_LIMIT_IN_BLOCKS = 100;

    /** The index of the first argument after the options. */
    int end = 2;

    boolean mayCreate = true;
    private long maxLength = -1;
    private @Nullable StreamId minId;
    private boolean isApproximate;
    private long limit = -1;

    /** Reads options until an argument is none. */
    Trimming(Call call, boolean isForAdding) {
        for (; end < call.count(); end++) {
            boolean hasOperand = end + 1 < call.count();
            if (hasOperand && (call.is(end, "maxlen") || call.is(end, "minid"))) {
                readThreshold(call);
            } else if (hasOperand && call.is(end, "limit")) {
                limit = call.integer(++end);
                CommandException.require(limit >= 0, "The LIMIT argument must be >= 0.");
            } else if (isForAdding && call.is(end, "nomkstream")) {
                mayCreate = false;
            } else {
                return;
            }
        }
    }

    boolean hasThreshold() {
        return maxLength >= 0 || minId != null;
    }

    /** Refuses options that do not go together. */
    void check(boolean needsThreshold) {
        CommandException.require(
                limit <= 0 || hasThreshold(),
                "syntax error, LIMIT cannot be used without specifying a trimming strategy");
        CommandException.require(
                !needsThreshold || hasThreshold(), "syntax error, XTRIM must be called with a trimming strategy");
        CommandException.require(
                limit < 0 || isApproximate, "syntax error, LIMIT cannot be used without the special ~ option");
    }

    /** Trims a key's stream, if it has one, and returns the number of entries removed. */
    long apply(Call call, Entry entry) {
        StreamValue stream = hasThreshold() ? StreamValue.of(entry) : null;
        if (stream == null) {
            return 0;
        }
        long count = minId != null ? stream.entries.rankOf(minId) : Math.max(0, stream.size() - maxLength);
        if (isApproximate) {
            long block = entry.settingsOr(Block.STANDARD).entries();
            long most = limit < 0 ? DEFAULT_LIMIT_IN_BLOCKS * block : limit;
            count = most == 0 ? count : Math.min(count, most);
            count = count == stream.size() || block == 0
                    ? count
                    : Math.max(0, count - (stream.trimmed + count) % block);
        }
        if (count > 0) {
            StreamChanges.trim(entry, count);
            call.notifyEvent(XTRIM, entry);
        }
        return count;
    }

    private void readThreshold(Call call) {
        CommandException.require(
                !hasThreshold(), "syntax error, MAXLEN and MINID options at the same time are not compatible");
        boolean isByLength = call.is(end++, "maxlen");
        if (end + 1 < call.count() && (call.is(end, "~") || call.is(end, "="))) {
            isApproximate = call.is(end++, "~");
        }
        if (isByLength) {
            maxLength = call.integer(end);
            CommandException.require(maxLength >= 0, "The MAXLEN argument must be >= 0.");
        } else {
            minId = StreamId.at(call, end);
        }
    }
}
