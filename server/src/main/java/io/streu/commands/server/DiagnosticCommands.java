package io.streu.commands.server;

import io.streu.command.Call;
import io.streu.command.Command;
import io.streu.command.CommandException;
import io.streu.command.CommandGroup;
import io.streu.command.Flag;

/** SLOWLOG and MONITOR, which show the requests of other clients. */
public final class DiagnosticCommands {
    private static final int USUAL_COUNT = 10;

    private DiagnosticCommands() {}

    public static void declare(CommandGroup group) {
        Flag[] flags = {Flag.ADMIN, Flag.LOADING, Flag.STALE};
        Command slowlog = group.addContainer("slowlog", -2, "Shows the requests that took long.");
        slowlog.subcommand("get", -2, flags)
                .takes("[count]")
                .tips("request_policy:all_nodes", Command.VARIES)
                .does("Returns the last ones, newest first.", DiagnosticCommands::slowlogGet);
        slowlog.subcommand("len", 2, flags)
                .tips("request_policy:all_nodes", Command.SUMMED, Command.VARIES)
                .does(
                        "Returns their number.",
                        call -> call.reply.integer(
                                call.server.slowLog.newest(Long.MAX_VALUE).size()));
        slowlog.subcommand("reset", 2, flags)
                .tips("request_policy:all_nodes", Command.ALL_SUCCEED)
                .does("Forgets them.", call -> {
                    call.server.slowLog.trim(0);
                    call.reply.ok();
                });
        group.add("monitor", 1, Flag.ADMIN, Flag.NOSCRIPT, Flag.LOADING, Flag.STALE)
                .does("Shows every request from now on, which slows the server down.", DiagnosticCommands::monitor);
    }

    private static void slowlogGet(Call call) {
        if (call.count() > 3) {
            throw CommandException.subcommandSyntax(call);
        }
        long count = call.count() == 2 ? USUAL_COUNT : call.arg(2).toLong(-2);
        if (count < -1) {
            throw CommandException.because("count should be greater than or equal to -1");
        }
        call.reply.value(call.server.slowLog.newest(count == -1 ? Long.MAX_VALUE : count));
    }

    private static void monitor(Call call) {
        if (call.session().isInExec) {
            throw CommandException.because("MONITOR isn't allowed for DENY BLOCKING client");
        }
        call.server.monitors.add(call.session());
        call.server.decideWhatToWatch();
        call.reply.ok();
    }
}
