package io.streu.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes requests of the commands that users spell out, and keeps those that would harm the shared connection off it. */
final class RawRequests {
    /** These would change the connection that all callers share. */
    private static final Pattern STATEFUL = Pattern.compile(
            "(?i)select|multi|exec|discard|(un)?watch|[ps]?(un)?subscribe|hello|auth|reset|quit|monitor|client reply");

    private RawRequests() {}

    static Request of(String command, Object... arguments) {
        String first = arguments.length == 0 ? "" : text(arguments[0]);
        if (STATEFUL.matcher(command).matches()
                || STATEFUL.matcher(command + " " + first).matches()) {
            throw new IllegalArgumentException(command + " would change a shared connection; use a session");
        }
        byte[] key = arguments.length == 0 ? null : Request.bytesOf(arguments[0]);
        return new Request("RAW", Request.encode(command, arguments), 1, false, key, null, blockOf(command, arguments));
    }

    private static @Nullable Block blockOf(String command, Object[] arguments) {
        return switch (command.toUpperCase(Locale.ROOT)) {
            case "BLPOP", "BRPOP", "BLMOVE", "BRPOPLPUSH", "BZPOPMIN", "BZPOPMAX" ->
                blockAt(arguments.length - 1, true, command, arguments);
            case "BLMPOP", "BZMPOP" -> blockAt(0, true, command, arguments);
            case "XREAD", "XREADGROUP" -> blockAt(streamTimeoutIndex(arguments), false, command, arguments);
            default -> null;
        };
    }

    /** Returns the index of the word after the option BLOCK, or -1. */
    private static int streamTimeoutIndex(Object[] arguments) {
        for (int i = 0; i < arguments.length; i++) {
            String option = text(arguments[i]);
            if (option.equalsIgnoreCase("BLOCK")) {
                return i + 1;
            } else if (option.equalsIgnoreCase("STREAMS")) {
                break;
            } else if (option.equalsIgnoreCase("GROUP")) {
                i += 2;
            }
        }
        return -1;
    }

    /** A command whose timeout is missing or malformed does not block, since the server refuses it. */
    private static @Nullable Block blockAt(int index, boolean isInSeconds, String command, Object[] arguments) {
        double timeout = index < 0 || index >= arguments.length ? Double.NaN : number(arguments[index]);
        if (!Double.isFinite(timeout) || timeout < 0) {
            return null;
        }
        long longest = Block.LONGEST.toNanos();
        long nanos = timeout == 0 ? longest : Math.min(longest, (long) (timeout * (isInSeconds ? 1e9 : 1e6)));
        List<Object> copies = Stream.of(arguments)
                .<Object>map(word -> Request.bytesOf(word).clone())
                .toList();
        return new Block(nanos, command, copies, index, isInSeconds);
    }

    private static double number(Object word) {
        try {
            return Double.parseDouble(text(word));
        } catch (NumberFormatException e) {
            return Double.NaN;
        }
    }

    private static String text(Object word) {
        return new String(Request.bytesOf(word), ISO_8859_1);
    }
}
