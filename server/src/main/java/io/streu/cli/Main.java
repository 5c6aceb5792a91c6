package io.streu.cli;

import io.streu.StreuServer;
import io.streu.lab.Lab;
import io.streu.options.Flags;
import io.streu.shell.Shell;
import java.io.IOException;
import java.security.Security;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** The entry point. A mistake gets one plain line on standard error and a non-zero exit. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        run(arguments, System.getenv());
    }

    /** Ends the process. */
    static void run(String[] arguments, Map<String, String> variables) {
        Security.setProperty("networkaddress.cache.ttl", "1"); // a container's name gets a new address with each start
        Security.setProperty("networkaddress.cache.negative.ttl", "0");
        Logging.toStandardError();
        boolean serves = arguments.length > 0 && arguments[0].equals("serve");
        int status = serves
                ? serve(List.of(arguments).subList(1, arguments.length), new Environment(variables))
                : execute(arguments, variables);
        Logging.finish();
        System.exit(status);
    }

    private static int serve(List<String> arguments, Environment environment) {
        try {
            Flags flags = new Flags(arguments);
            String question = flags.question();
            if (question != null) {
                return execute(new String[] {"serve", question.equals("-v") ? "-V" : question}, Map.of());
            }
            Serve.run(flags, environment);
            return CommandLine.ExitCode.OK;
        } catch (IllegalArgumentException e) {
            return complain(e, CommandLine.ExitCode.USAGE);
        } catch (IOException | InterruptedException | RuntimeException e) {
            return complain(e, CommandLine.ExitCode.SOFTWARE);
        }
    }

    private static int execute(String[] arguments, Map<String, String> variables) {
        CommandSpec streu = describe(
                        CommandSpec.create(), "An in-memory key-value server that speaks Redis's protocol.")
                .name("streu")
                .addSubcommand("serve", describe(Serve.specification(), "Runs the server."))
                .addSubcommand("cli", new CommandLine(new Shell()).setStopAtPositional(true));
        streu.usageMessage().footer("%n'streu train' makes later starts faster. It takes some seconds.");
        CommandLine lab = Lab.commandLine();
        Stream.concat(Stream.of(lab), lab.getSubcommands().values().stream())
                .forEach(each -> each.getCommandSpec().version(streu.version()));
        streu.addSubcommand("lab", lab);
        streu.addSubcommand("drain", new CommandLine(new Drain(variables)));
        return new CommandLine(streu)
                .setExpandAtFiles(false)
                .setOverwrittenOptionsAllowed(true)
                .setUsageHelpLongOptionsMaxWidth(32)
                .setUsageHelpAutoWidth(true)
                .setParameterExceptionHandler((mistake, given) -> complain(mistake, CommandLine.ExitCode.USAGE))
                .setExecutionExceptionHandler(
                        (failure, line, parsed) -> complain(failure, CommandLine.ExitCode.SOFTWARE))
                .execute(arguments.length == 0 ? new String[] {"--help"} : arguments);
    }

    private static CommandSpec describe(CommandSpec command, String description) {
        command.mixinStandardHelpOptions(true).version("streu " + StreuServer.version());
        command.usageMessage().description(description).sortOptions(false).abbreviateSynopsis(true);
        return command;
    }

    /** Never quotes a value, which might be a password after a mistyped option. */
    private static String describe(CommandLine.UnmatchedArgumentException mistake) {
        String first = mistake.getUnmatched().getFirst();
        if (mistake.getCommandLine().getParent() == null && !first.startsWith("-")) {
            return "unknown command '" + first + "'; try --help";
        }
        String flag = first.split("=", -1)[0];
        String shown = flag.substring(0, flag.startsWith("--") ? flag.length() : Math.min(2, flag.length()));
        return "unknown " + (flag.startsWith("-") ? "option '" + shown + "'" : "word") + "; try --help";
    }

    private static int complain(Exception failure, int status) {
        String message = failure.getMessage() == null ? failure.toString() : failure.getMessage();
        if (failure instanceof CommandLine.UnmatchedArgumentException unmatched) {
            message = describe(unmatched);
        }
        Logging.finish();
        System.err.println("streu: " + message.replaceAll("\\p{Cntrl}", " "));
        return status;
    }
}
