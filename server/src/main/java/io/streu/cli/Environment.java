package io.streu.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.streu.options.Directive;
import io.streu.options.Directives;
import io.streu.options.Option;
import io.streu.options.Options;
import io.streu.persistence.rdb.SnapshotFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The variables that are directives. A secret may instead be in a file, which its variable with {@code _FILE} names.
 */
final class Environment {
    private static final String PREFIX = "STREU_";
    private static final Set<String> LAUNCHER_VARIABLES = Set.of("STREU_JAVA_OPTS", "STREU_TRAIN");
    private static final String DEFAULT_PREFIX = PREFIX + "DEFAULT_";
    private static final String FILE_SUFFIX = "_FILE";
    private static final int MAX_SECRET_BYTES = 64 << 10;

    /** For these variables an empty value is the only way to say "none". */
    private static final Set<String> MAY_BE_EMPTY = Set.of("STREU_SAVE", "STREU_DBFILENAME");

    /** What Kubernetes sets for each service whose name begins with streu. */
    private static final Pattern SERVICE_LINK = Pattern.compile(
            "(?s)\\w*_(PORT=(tcp|udp|sctp)://|PORT_\\d+_(TCP|UDP|SCTP)\\w*=|SERVICE_(HOST|PORT)\\w*=).*");

    private final SortedMap<String, String> variables = new TreeMap<>();
    private final List<Directive> defaults = new ArrayList<>();

    Environment(Map<String, String> all) {
        all.forEach((name, value) -> {
            String defaulted = name.startsWith(DEFAULT_PREFIX) ? directiveOf(name.replace(DEFAULT_PREFIX, PREFIX)) : "";
            if (Options.named(defaulted).isPresent()
                    && !value.isEmpty()
                    && !SERVICE_LINK.matcher(name + "=" + value).matches()) {
                defaults.add(new Directive(name, defaulted, List.of(value)));
            } else if (name.startsWith(PREFIX)
                    && !LAUNCHER_VARIABLES.contains(name)
                    && (!value.isEmpty() || MAY_BE_EMPTY.contains(name))
                    && !SERVICE_LINK.matcher(name + "=" + value).matches()) {
                variables.put(name, value);
            }
        });
    }

    /** The directives from variables such as {@code STREU_DEFAULT_BIND}, which a configuration file overrides. */
    List<Directive> defaults() {
        return defaults;
    }

    /** A secret's file sorts after its variable, and so wins. */
    List<Directive> directives() throws IOException {
        List<Directive> directives = new ArrayList<>();
        for (Map.Entry<String, String> variable : variables.entrySet()) {
            String name = variable.getKey();
            if (namesASecretFile(name)) {
                directives.add(new Directive(name, secretOf(name), List.of(readSecret(name, variable.getValue()))));
            } else if (Directives.isKnown(directiveOf(name))) {
                directives.add(new Directive(name, directiveOf(name), List.of(variable.getValue())));
            }
        }
        return directives;
    }

    @Nullable
    String valueOf(Option<?> option) throws IOException {
        return directives().stream()
                .filter(directive -> directive.name().equals(option.name()))
                .map(directive -> directive.arguments().getFirst())
                .reduce((earlier, later) -> later)
                .orElse(null);
    }

    /**
     * An unknown variable is not an error, because an application beside the server may have such variables of its own.
     */
    void warnOfUnknownVariables() {
        List<String> unknown = variables.keySet().stream()
                .filter(name -> !namesASecretFile(name) && !Directives.isKnown(directiveOf(name)))
                .toList();
        if (!unknown.isEmpty()) {
            LoggerFactory.getLogger(Environment.class)
                    .warn("These variables name no option and have no effect: {}", unknown);
        }
    }

    private static String directiveOf(String variable) {
        return variable.substring(PREFIX.length()).toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static String secretOf(String variable) {
        return directiveOf(variable).replaceFirst("-file$", "");
    }

    private static boolean namesASecretFile(String variable) {
        return variable.endsWith(FILE_SUFFIX)
                && Options.named(secretOf(variable))
                        .filter(option -> option.is(Option.Trait.SECRET))
                        .isPresent();
    }

    private static String readSecret(String variable, String file) throws IOException {
        try (InputStream input = Files.newInputStream(Path.of(file))) {
            String secret = new String(input.readNBytes(MAX_SECRET_BYTES), UTF_8).replaceAll("^\uFEFF|\\R$", "");
            if (!secret.matches("[^\\p{Cc}\uFFFD]+")) {
                throw new IOException("it must hold one line of UTF-8 text");
            }
            return secret;
        } catch (IOException e) {
            // The path is not quoted, since the secret itself may have been put in its place.
            throw new IOException("cannot read the file that " + variable + " names: " + SnapshotFile.reasonOf(e), e);
        }
    }
}
