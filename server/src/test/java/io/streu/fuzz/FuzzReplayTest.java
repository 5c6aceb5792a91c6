package io.streu.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.cluster.transport.GreetingFuzzer;
import io.streu.cluster.transport.MessageFuzzer;
import io.streu.options.ConfigFuzzer;
import io.streu.persistence.effect.ChangesFuzzer;
import io.streu.persistence.rdb.PayloadFuzzer;
import io.streu.persistence.rdb.SnapshotFuzzer;
import io.streu.session.GlobFuzzer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Gives each fuzz target its seeds and its old findings. The script {@code server/fuzz} looks for new ones. */
class FuzzReplayTest {
    private static final Path FOLDER = Path.of("src/test/fuzz");
    private static final Map<String, ThrowingConsumer<byte[]>> TARGETS = Map.of(
            "changes", ChangesFuzzer::fuzzerTestOneInput,
            "config", ConfigFuzzer::fuzzerTestOneInput,
            "definition", DefinitionFuzzer::fuzzerTestOneInput,
            "glob", GlobFuzzer::fuzzerTestOneInput,
            "greeting", GreetingFuzzer::fuzzerTestOneInput,
            "message", MessageFuzzer::fuzzerTestOneInput,
            "payload", PayloadFuzzer::fuzzerTestOneInput,
            "reply", ReplyFuzzer::fuzzerTestOneInput,
            "request", RequestFuzzer::fuzzerTestOneInput,
            "snapshot", SnapshotFuzzer::fuzzerTestOneInput);

    static List<Path> inputs() throws IOException {
        try (Stream<Path> paths = Files.walk(FOLDER)) {
            return paths.map(FOLDER::relativize)
                    .filter(path -> path.getNameCount() == 2)
                    .sorted()
                    .toList();
        }
    }

    @Test
    void everyTargetHasInputs() throws IOException {
        assertThat(inputs().stream().map(input -> input.getParent().toString())).hasSameElementsAs(TARGETS.keySet());
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("inputs")
    @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void passes(Path input) throws Throwable {
        TARGETS.get(input.getParent().toString()).accept(Files.readAllBytes(FOLDER.resolve(input)));
    }
}
