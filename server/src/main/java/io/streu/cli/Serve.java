package io.streu.cli;

import io.streu.StreuServer;
import io.streu.options.ConfigSources;
import io.streu.options.Directive;
import io.streu.options.Directives;
import io.streu.options.Flags;
import io.streu.options.MonitoringOptions;
import io.streu.options.Option;
import io.streu.options.Options;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** {@code streu serve}: takes options from a file, then the environment, then flags, and serves until it is stopped. */
final class Serve {
    private Serve() {}

    /**
     * Describes the options for the help text only. {@link Flags} reads the command line, because it follows Redis's
     * rules.
     */
    static CommandSpec specification() {
        CommandSpec specification = CommandSpec.create();
        specification.addPositional(PositionalParamSpec.builder()
                .paramLabel("FILE")
                .arity("0..1")
                .required(false)
                .description("A file of options, in the syntax of redis.conf. - is standard input.")
                .build());
        Options.all().forEach(option -> specification.addOption(flag(option)));
        specification.usageMessage().footer("%nEach option may also come from a variable such as STREU_MAXMEMORY.");
        return specification;
    }

    /** Throws {@link IllegalArgumentException} for a mistake in the options. */
    static void run(Flags flags, Environment environment) throws IOException, InterruptedException {
        Signals.ignoreHangUp();
        List<Directive> variables = environment.directives();
        List<Directive> flagged = flags.directives();
        Directives directives = new Directives()
                .add(environment.defaults())
                .add(flags.fileDirectives())
                .add(variables)
                .add(flagged);
        Map<String, String> texts = directives.texts();
        String logFile = texts.getOrDefault(MonitoringOptions.LOGFILE.name(), "");
        Logging.forServer(
                texts.getOrDefault(MonitoringOptions.LOG_FORMAT.name(), "plain"),
                logFile.isEmpty()
                        ? null
                        : Path.of(texts.getOrDefault("dir", ".")).resolve(logFile));
        StreuServer.Builder builder =
                StreuServer.builder().option("dir", ".").option("http-port", MonitoringOptions.HTTP_PORT.defaultText());
        texts.forEach(builder::option);
        Path file = flags.regularFile();
        if (file != null) {
            builder.sources(new ConfigSources(environment.defaults(), file, variables, flagged));
        }
        StreuServer server = builder.start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server), "streu-signal"));
        directives.warn();
        environment.warnOfUnknownVariables();
        BackgroundTraining.startIfWanted();
        server.awaitStop();
    }

    /** A clean stop is a success, though a signal asked for it. */
    private static void stop(StreuServer server) {
        int status = CommandLine.ExitCode.OK;
        try {
            server.close();
        } catch (UncheckedIOException e) {
            status = CommandLine.ExitCode.SOFTWARE;
        }
        Logging.finish();
        Runtime.getRuntime().halt(status);
    }

    private static OptionSpec flag(Option<?> option) {
        boolean showsDefault = !option.is(Option.Trait.COMPUTED_DEFAULT)
                && !option.defaultText().isEmpty();
        return OptionSpec.builder(Options.namesOf(option).stream()
                        .map(name -> "--" + name)
                        .toArray(String[]::new))
                .type(String.class)
                .paramLabel(option.format().label())
                .hideParamSyntax(true)
                .description(option.description().replace("%", "%%")
                        + (showsDefault ? " Default: " + option.defaultText() : ""))
                .build();
    }
}
