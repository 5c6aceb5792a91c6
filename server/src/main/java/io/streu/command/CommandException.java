package io.streu.command;

import java.util.Locale;

/** An error reply. A handler throws it before it has changed anything. */
public final class CommandException extends RuntimeException {
    /** The message starts with its code, such as {@code ERR}. */
    public CommandException(String message) {
        super(message, null, false, false);
    }

    public static CommandException because(String reason) {
        return new CommandException("ERR " + reason);
    }

    public static void require(boolean condition, String complaint) {
        if (!condition) {
            throw because(complaint);
        }
    }

    public static CommandException noSuchKeyspace(String name) {
        return because("no such keyspace '" + name + "'");
    }

    public static CommandException syntax() {
        return because("syntax error");
    }

    public static CommandException subcommandSyntax(Call call) {
        return because("unknown subcommand or wrong number of arguments for '" + call.quote(1) + "'. Try "
                + call.keyword(0).toUpperCase(Locale.ROOT) + " HELP.");
    }

    public static CommandException notAnInteger() {
        return because("value is not an integer or out of range");
    }

    static CommandException unknownCommand(Call call) {
        if (call.server.commands.find(call.arg(0)) != null) {
            return because("unknown subcommand '" + call.quote(1) + "'. Try "
                    + call.quote(0).toUpperCase(Locale.ROOT) + " HELP.");
        }
        StringBuilder quoted = new StringBuilder();
        for (int i = 1; i < call.count() && quoted.length() < Call.MAX_QUOTED_BYTES; i++) {
            String argument = call.quote(i);
            int length = Math.min(argument.length(), Call.MAX_QUOTED_BYTES - quoted.length());
            quoted.append('\'').append(argument, 0, length).append("' ");
        }
        return because("unknown command '" + call.quote(0) + "', with args beginning with: " + quoted);
    }
}
