package io.streu.lab;

import static org.assertj.core.api.Assertions.assertThat;

import io.streu.StreuServer;
import io.streu.testing.Client;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class LoadExperimentTest {
    @TempDir
    Path folder;

    @Test
    void itWritesOnlyItsOwnKeysAndTheyExpire() throws IOException {
        try (StreuServer server = StreuServer.builder().port(0).start();
                Client client = new Client(server.port())) {
            Run run = Run.of(
                    folder, "load --seconds 2 --rate 500 --count 20 --skew 0 --to redis://127.0.0.1:" + server.port());
            assertThat((List<?>) client.run("KEYS *")).hasSize(20).allSatisfy(key -> {
                assertThat(key).asString().startsWith("streu-lab:");
                assertThat((Long) client.call("TTL", key)).isPositive();
            });
            assertThat(run.numbers("traffic", "errors")).containsExactly(0.0, 0.0);
            assertThat(run.numbers("traffic", "hit ratio").getFirst()).isLessThan(1);
        }
    }

    /** The run must be long enough for a server to start and join on a busy machine. */
    @Test
    void anAddedNodeTakesKeys() throws IOException {
        Run run = Run.of(folder, "load --seconds 30 --rate 100 --count 200 --skew 0 --nodes x --add-at 1");
        assertThat(run.numbers("nodes", "second", "added")).isNotEmpty().allMatch(second -> second > 1);
        assertThat(run.numbers("nodes", "keys", "added").getLast()).isBetween(50.0, 150.0);
    }

    @Test
    void aKilledNodeShowsAsLatencyAndNoProcessIsLeft() throws IOException {
        List<ProcessHandle> before = ProcessHandle.current().children().toList();
        Run run = Run.of(folder, "load --seconds 3 --rate 200 --kill-at 1 --nodes x,y,z=2");
        assertThat(run.texts("nodes", "node")).contains("x", "y", "z");
        // Reads for the dead node wait until its lease is over.
        assertThat(Collections.max(run.numbers("traffic", "max"))).isGreaterThan(1000);
        assertThat(ProcessHandle.current().children()).allMatch(before::contains);
    }
}
