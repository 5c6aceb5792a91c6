package io.streu.command;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** A request's words as others may see them: cut short, and without passwords. */
public final class Redaction {
    private static final Pattern SECRET_OPTION = Pattern.compile(".*(pass|secret|auth).*");

    private Redaction() {}

    public static List<String> words(Call call, int maxWords, int maxBytes) {
        List<String> words = new ArrayList<>();
        int shown = call.count() > maxWords ? maxWords - 1 : call.count();
        for (int index = 0; index < shown; index++) {
            int more = call.arg(index).length() - maxBytes;
            words.add(
                    isSecret(call, index)
                            ? "(redacted)"
                            : call.arg(index).prefix(maxBytes) + (more > 0 ? "... (" + more + " more bytes)" : ""));
        }
        if (shown < call.count()) {
            words.add("... (" + (call.count() - shown) + " more arguments)");
        }
        return words;
    }

    private static boolean isSecret(Call call, int index) {
        if (call.is(0, "hello")) {
            return index > 1 && (call.is(index - 1, "auth") || call.is(index - 2, "auth"));
        }
        return call.is(0, "auth")
                ? index > 0
                : call.is(0, "config")
                        && call.is(1, "set")
                        && index > 2
                        && SECRET_OPTION.matcher(call.keyword(index - 1)).matches();
    }
}
