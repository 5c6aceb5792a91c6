package io.streu.type.string;

import io.streu.command.Call;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;
import io.streu.memory.Buffer;
import io.streu.memory.Bytes;
import io.streu.memory.OutOfRoomException;
import io.streu.session.Reply;
import io.streu.store.Entry;
import io.streu.type.string.CommonSubsequence.Match;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** LCS, which compares two strings. */
public final class LcsCommands {
    private LcsCommands() {}

    public static void declare(CommandGroup group) {
        group.add("lcs", -3, Flag.READONLY)
                .takes("key key [LEN] [IDX] [MINMATCHLEN count] [WITHMATCHLEN]")
                .keys(1, 2, 1, "RO access")
                .does("Returns the longest common subsequence of two strings.", LcsCommands::lcs);
    }

    private static void lcs(Call call) {
        Bytes first = stringAt(call, 1);
        Bytes second = stringAt(call, 2);
        if (first == null || second == null) {
            throw CommandException.because("The specified keys must contain string values");
        }
        Options options = Options.parse(call);
        List<Match> matches = matches(call, first, second);
        int length = matches.stream().mapToInt(Match::length).sum();
        if (options.wantsIndexes()) {
            call.reply.map(2);
            call.reply.bulk("matches");
            replyMatches(call.reply, matches, options);
            call.reply.field("len", length);
        } else if (options.wantsLength()) {
            call.reply.integer(length);
        } else {
            replyText(call.reply, first, matches, length);
        }
    }

    /** A view that outlasts the entry. It is empty for a missing key, and null for a key of another type. */
    private static @Nullable Bytes stringAt(Call call, int index) {
        Entry entry = call.read(index);
        Bytes view = new Bytes();
        if (entry.isString()) {
            entry.bytes().slice(0, entry.length(), view);
        }
        return entry.isString() || !entry.exists() ? view : null;
    }

    private static List<Match> matches(Call call, Bytes first, Bytes second) {
        // The limit is on the table that Redis would build. It takes less memory here, but the limit bounds the time
        // too.
        if ((first.length() + 1L) * (second.length() + 1L) > call.server.limits.maxBulkBytes() / Integer.BYTES) {
            throw CommandException.because("Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len");
        }
        try {
            return CommonSubsequence.matches(first, second);
        } catch (OutOfRoomException e) {
            throw CommandException.because("Insufficient memory, failed allocating transient memory for LCS");
        }
    }

    private static void replyMatches(Reply reply, List<Match> matches, Options options) {
        List<Match> shown = matches.stream()
                .filter(match -> match.length() >= options.minMatchLength())
                .toList();
        reply.array(shown.size());
        for (Match match : shown) {
            reply.array(options.wantsMatchLengths() ? 3 : 2);
            reply.value(List.of(match.first(), match.first() + match.length() - 1));
            reply.value(List.of(match.second(), match.second() + match.length() - 1));
            if (options.wantsMatchLengths()) {
                reply.integer(match.length());
            }
        }
    }

    private static void replyText(Reply reply, Bytes first, List<Match> matches, int length) {
        try (Buffer text = new Buffer(length)) {
            int at = length;
            for (Match match : matches) {
                at -= match.length();
                text.put(at, first, match.first(), match.length());
            }
            reply.bulk(text.view());
        }
    }

    private record Options(boolean wantsLength, boolean wantsIndexes, boolean wantsMatchLengths, long minMatchLength) {
        static Options parse(Call call) {
            boolean wantsLength = false;
            boolean wantsIndexes = false;
            boolean wantsMatchLengths = false;
            long minMatchLength = 0;
            for (int i = 3; i < call.count(); i++) {
                if (call.is(i, "len")) {
                    wantsLength = true;
                } else if (call.is(i, "idx")) {
                    wantsIndexes = true;
                } else if (call.is(i, "withmatchlen")) {
                    wantsMatchLengths = true;
                } else if (call.is(i, "minmatchlen") && i + 1 < call.count()) {
                    minMatchLength = call.integer(++i);
                } else {
                    throw CommandException.syntax();
                }
            }
            if (wantsLength && wantsIndexes) {
                throw CommandException.because("If you want both the length and indexes, please just use IDX.");
            }
            return new Options(wantsLength, wantsIndexes, wantsMatchLengths, minMatchLength);
        }
    }
}
