package io.streu.cli;

import io.streu.StreuServer;
import io.streu.options.Directives;
import io.streu.options.MonitoringOptions;
import io.streu.options.Option;
import io.streu.options.Options;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;
import picocli.CommandLine.ParameterException;

/** {@code streu serve}: takes options from a file, then the environment, then flags, and serves until it is stopped. */
final class Serve implements Callable<Integer> {
    private final Environment environment;
    private final CommandSpec specification = CommandSpec.wrapWithoutInspection(this);

    private Serve(Environment environment) {
        this.environment = environment;
    }

    static CommandSpec specification(Environment environment) {
        CommandSpec specification = new Serve(environment).specification;
        specification.addPositional(PositionalParamSpec.builder()
                .paramLabel("FILE")
                .type(String.class)
                .index("0")
                .arity("0..1")
                .required(false)
                .description("A file of options, in the syntax of redis.conf.")
                .build());
        Options.all().forEach(option -> specification.addOption(flag(option)));
        specification.usageMessage().footer("%nEach option may also come from a variable such as STREU_MAXMEMORY.");
        return specification;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        StreuServer server = start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server), "streu-signal"));
        environment.warnOfUnknownVariables();
        server.awaitStop();
        return 0;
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

    private StreuServer start() throws IOException {
        try {
            Map<String, String> given = flagsAndVariables();
            Directives file = configFile();
            StreuServer.Builder builder = StreuServer.builder()
                    .option("dir", ".")
                    .option("http-port", MonitoringOptions.HTTP_PORT.defaultText());
            given.putAll(file == null ? Map.of() : file.texts(given.keySet()));
            given.forEach(builder::option);
            Logging.toConsole("json".equalsIgnoreCase(given.get(MonitoringOptions.LOG_FORMAT.name())));
            StreuServer server = builder.start();
            if (file != null && !file.ignored().isEmpty()) {
                LoggerFactory.getLogger(Serve.class)
                        .warn(
                                "These directives mean nothing here and have no effect: {}",
                                String.join(", ", file.ignored()));
            }
            return server;
        } catch (IllegalArgumentException e) {
            throw new ParameterException(specification.commandLine(), e.getMessage(), e);
        }
    }

    /** As in Redis it comes first. A later word is more likely the rest of a value with spaces, which may be a password. */
    private @Nullable Directives configFile() {
        String name = specification.positionalParameters().getFirst().getValue();
        List<String> words = specification.commandLine().getParseResult().originalArgs();
        if (name != null
                && !words.get(words.indexOf("serve") + 1).equals(name)
                && !Files.isRegularFile(Path.of(name))) {
            throw new IllegalArgumentException(Main.STRAY_WORD);
        }
        return name == null ? null : new Directives(Path.of(name));
    }

    private Map<String, String> flagsAndVariables() throws IOException {
        Map<String, String> given = new LinkedHashMap<>();
        for (Option<?> option : Options.all()) {
            OptionSpec flag = specification.commandLine().getParseResult().matchedOption(option.name());
            String value = flag == null ? environment.valueOf(option) : textOf(option, flag.getValue());
            if (value != null) {
                given.put(option.name(), value);
            }
        }
        return given;
    }

    private static OptionSpec flag(Option<?> option) {
        boolean words = option.is(Option.Trait.WORDS);
        boolean showsDefault = !option.is(Option.Trait.COMPUTED_DEFAULT)
                && !option.defaultText().isEmpty();
        return OptionSpec.builder(Options.namesOf(option).stream()
                        .map(name -> "--" + name)
                        .toArray(String[]::new))
                .type(words || option.is(Option.Trait.REPEATABLE) ? String[].class : String.class)
                .arity(words ? "1..*" : "1")
                .paramLabel(option.format().label())
                .hideParamSyntax(true)
                .description(option.description().replace("%", "%%")
                        + (showsDefault ? " Default: " + option.defaultText() : ""))
                .build();
    }

    private static String textOf(Option<?> option, Object value) {
        String separator = option.is(Option.Trait.REPEATABLE) ? Option.SEPARATOR : " ";
        return value instanceof String[] words ? String.join(separator, words) : value.toString();
    }
}
