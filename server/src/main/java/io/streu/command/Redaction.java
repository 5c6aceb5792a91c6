package io.streu.command;

import java.util.ArrayList;
import java.util.List;

/** A request's words as others may see them: cut short, and without passwords. */
final class Redaction {

    private Redaction() {}

    static List<String> words(Call call, Command command, int maxWords, int maxBytes) {
        List<String> words = new ArrayList<>();
        int shown = call.count() > maxWords ? maxWords - 1 : call.count();
        for (int index = 0; index < shown; index++) {
            int more = call.arg(index).length() - maxBytes;
            words.add(
                    command.secrets.test(call, index)
                            ? "(redacted)"
                            : call.arg(index).prefix(maxBytes) + (more > 0 ? "... (" + more + " more bytes)" : ""));
        }
        if (shown < call.count()) {
            words.add("... (" + (call.count() - shown) + " more arguments)");
        }
        return words;
    }
}
