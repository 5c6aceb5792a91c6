package io.streu.lab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.streu.StreuServer;
import io.streu.table.strategy.Strategy;
import io.streu.testing.Client;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("long")
class TableExperimentsTest {
    private static final String KEYS = "76 12 109 43 22 18 55 81 91 27 13 16 39";
    private static final String WORDS = "axe chop clip cube dice fell hack hash lop slash";
    private static final String CUCKOO =
            "--strategy cuckoo --slots 22 --hash division --hash quotient:11 20 50 53 75 100 67 105 3 36 39";

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "--strategy linear, table, 27 81 18 13 16 _ 22 55 39 _ _ 43 76 12 109 91",
        "--strategy quadratic, table, 13 81 18 16 _ 91 22 55 39 _ 27 43 76 12 109 _",
        "--strategy quadratic --slots 7 0 1 2 3 4 5 6 del:10, reads, 3 2 0 1 5 6 4",
        "--strategy double --slots 17 75 12 109 43 22 18 55 81 92 27 13 16 39, table, 16 18 _ 55 109 22 _ 75 _ 43 27 39 12 81 _ 13 92",
        "--slots 13 --hash last-letter " + WORDS
                + " del:clip, table, _ _ chop lop axe cube dice hash slash _ hack fell _",
        CUCKOO + ", table, _ 100 _ 36 _ _ 50 _ _ 75 _ 3 20 _ 39 53 _ 67 _ _ 105 _",
        CUCKOO + " 6, note, no room; rebuilt with new functions",
        "'--strategy perfect --slots 13 --hash carter-wegman:3,2,151 " + KEYS + " 39', reads, bucket:2",
        "--strategy linked --slots 4 12 41 73 82 64, table, ; in order: 12 41 73 82 64"
    })
    void traceWorksTheTextbookExamples(String arguments, String column, String expected) throws IOException {
        assertThat(Run.of(folder, "trace " + arguments).texts("trace", column).getLast())
                .contains(expected);
    }

    @Test
    void tablesFollowTheirFormulas() throws IOException {
        Run run = Run.of(folder, "tables --count 33000");
        assertThat(run.texts("probes", "strategy", "0.450")).hasSize(Strategy.values().length);
        for (String strategy : List.of("chaining", "coalesced", "linear", "robinhood", "double")) {
            for (String search : List.of("hit", "miss")) {
                assertThat(run.number("probes", search, strategy, "0.450"))
                        .isCloseTo(run.number("probes", search + " formula", strategy, "0.450"), withinPercentage(5));
            }
        }
        assertThat(run.numbers("cuckoo", "fails at").get(1)).isCloseTo(0.91, within(0.02));
        assertThat(run.numbers("churn", "tombstones", "linear")).containsOnly(0.0);
        assertThat(run.numbers("churn", "tombstones", "double")).anyMatch(count -> count > 0);
    }

    @Test
    void eachWeakFunctionBreaksWhereNoUniversalOneDoes() throws IOException {
        Run run = Run.of(folder, "hashes --count 5000");
        for (var broken : Map.of(
                        "block",
                        "sequential",
                        "division",
                        "multiples of m",
                        "multiplicative",
                        "of a Fibonacci number",
                        "sum",
                        "anagrams",
                        "polynomial",
                        "twins in base 131")
                .entrySet()) {
            assertThat(run.number("spread", "pairs over bound", broken.getKey(), broken.getValue()))
                    .isGreaterThan(200);
            assertThat(run.number("spread", "pairs over bound", "tabulation", broken.getValue()))
                    .isLessThan(2);
        }
        assertThat(run.number("birthday", "chance", "formula", "23")).isEqualTo(0.507);
        assertThat(run.number("birthday", "chance", "default", "23")).isCloseTo(0.507, within(0.04));
        assertThat(run.number("avalanche", "changed", "siphash")).isCloseTo(0.5, within(0.01));
    }

    @Test
    void theServerAcceptsTheAdvice() throws IOException {
        try (StreuServer server = StreuServer.builder().port(0).start();
                Client client = new Client(server.port())) {
            client.run("KEYSPACE CREATE users");
            client.run("SELECT users");
            IntStream.range(0, 500).forEach(key -> client.run("SET user" + key + " v"));
            Run run = Run.of(folder, "advise --from redis://127.0.0.1:" + server.port() + "/users");
            assertThat(run.out().resolve("report.json")).content().contains("on 500 keys");
            assertThat(run.number("advice", "longest", "worst case")).isLessThanOrEqualTo(2);
            assertThat(run.texts("advice", "command"))
                    .hasSize(3)
                    .allSatisfy(command -> assertThat(client.run(command)).isEqualTo("OK"));
        }
    }
}
