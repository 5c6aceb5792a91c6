package io.streu.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.streu.options.Option;
import io.streu.options.Options;
import io.streu.snapshot.SnapshotFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The variables that set options. A secret may instead be in a file, which its variable with {@code _FILE} names. */
final class Environment {
    private static final String LAUNCHER_VARIABLE = "STREU_JAVA_OPTS";
    private static final String FILE_SUFFIX = "_FILE";
    private static final int MAX_SECRET_BYTES = 64 << 10;

    private final Map<String, String> variables;

    Environment(Map<String, String> variables) {
        this.variables = variables;
    }

    @Nullable
    String valueOf(Option<?> option) throws IOException {
        String name = option.environmentVariable() + FILE_SUFFIX;
        String file = option.is(Option.Trait.SECRET) ? variables.get(name) : null;
        if (file == null) {
            return variables.get(option.environmentVariable());
        }
        try (InputStream input = Files.newInputStream(Path.of(file))) {
            String secret = new String(input.readNBytes(MAX_SECRET_BYTES), UTF_8).replaceAll("^\uFEFF|\\R$", "");
            if (!secret.matches("[^\\p{Cc}\uFFFD]+")) {
                throw new IOException("it must hold one line of UTF-8 text");
            }
            return secret;
        } catch (IOException e) {
            throw new IOException("cannot read " + name + ", " + file + ": " + SnapshotFile.reasonOf(e), e);
        }
    }

    /** Not an error, because Kubernetes makes such variables for any service that is named streu. */
    void warnOfUnknownVariables() {
        Set<String> known = Options.all().stream()
                .flatMap(option -> Stream.of(
                        option.environmentVariable(),
                        option.environmentVariable() + (option.is(Option.Trait.SECRET) ? FILE_SUFFIX : "")))
                .collect(Collectors.toSet());
        List<String> unknown = variables.keySet().stream()
                .filter(name -> name.startsWith("STREU_") && !known.contains(name) && !name.equals(LAUNCHER_VARIABLE))
                .sorted()
                .toList();
        if (!unknown.isEmpty()) {
            LoggerFactory.getLogger(Environment.class)
                    .warn("These variables name no option and have no effect: {}", unknown);
        }
    }
}
