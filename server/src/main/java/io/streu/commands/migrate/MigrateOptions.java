package io.streu.commands.migrate;

import io.streu.command.Call;
import io.streu.command.CommandException;
import java.util.List;

/**
 * What a request for MIGRATE says.
 *
 * @param port is -1 if the argument is no port, which Redis reports only when it connects
 * @param credentials the arguments for the target's AUTH, or none
 * @param firstKey the index of the first key among the arguments, and {@code endKey} the index after the last
 */
record MigrateOptions(
        String host,
        int port,
        long database,
        long timeoutMillis,
        boolean copies,
        boolean replaces,
        List<String> credentials,
        int firstKey,
        int endKey) {
    static final int KEY_INDEX = 3;
    static final int FIRST_OPTION_INDEX = 6;

    private static final long DEFAULT_TIMEOUT_MILLIS = 1000;
    private static final int MAX_PORT = 65_535;

    static MigrateOptions parse(Call call) {
        boolean copies = false;
        boolean replaces = false;
        List<String> credentials = List.of();
        int firstKey = KEY_INDEX;
        int endKey = KEY_INDEX + 1;
        for (int i = FIRST_OPTION_INDEX; i < call.count(); i++) {
            if (call.is(i, "copy")) {
                copies = true;
            } else if (call.is(i, "replace")) {
                replaces = true;
            } else if (call.is(i, "auth") && i + 1 < call.count()) {
                credentials = List.of(call.text(++i));
            } else if (call.is(i, "auth2") && i + 2 < call.count()) {
                credentials = List.of(call.text(i + 1), call.text(i + 2));
                i += 2;
            } else if (call.is(i, "keys")) {
                if (call.arg(KEY_INDEX).length() > 0) {
                    throw CommandException.because(
                            "When using MIGRATE KEYS option, the key argument must be set to the empty string");
                }
                firstKey = i + 1;
                endKey = call.count();
                break;
            } else {
                throw CommandException.syntax();
            }
        }
        long timeoutMillis = call.integer(5);
        long port = call.arg(2).toLong(-1);
        return new MigrateOptions(
                call.text(1),
                port > 0 && port <= MAX_PORT ? (int) port : -1,
                call.integer(4),
                timeoutMillis > 0 ? timeoutMillis : DEFAULT_TIMEOUT_MILLIS,
                copies,
                replaces,
                credentials,
                firstKey,
                endKey);
    }
}
