package io.streu.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Gives a {@link StreuProcess} the heap and the compiler that {@code bin/streu} would, for tests of its memory. */
public final class Launcher {
    private static final Path SCRIPT = Path.of("src/dist/bin/streu");
    private static final Pattern JVM_OPTION =
            Pattern.compile("(?<=\\s)-(X(?!X:(?:AOT|CompressedClass|ReservedCode))|Dio\\.netty)\\S+");

    private Launcher() {}

    /** A prefix for the process. Options in this variable override those on the command line. */
    public static List<String> withJvmOptions(String... more) {
        try {
            String options = JVM_OPTION
                    .matcher(Files.readString(SCRIPT))
                    .results()
                    .map(MatchResult::group)
                    .collect(Collectors.joining(" "));
            assertThat(options).as("the options in %s", SCRIPT).isNotEmpty();
            return List.of("env", "_JAVA_OPTIONS=-XX:TieredStopAtLevel=4 " + options + " " + String.join(" ", more));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
