package io.streu.lab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.streu.testing.Browser;
import io.streu.testing.Cluster;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("long")
class PlacementExperimentTest {
    @TempDir
    Path folder;

    @Test
    void itGivesThePublishedFigures() throws IOException {
        Run run = Run.of(folder, "placement --nodes 100 --count 100000 --scenario add:x");
        assertThat(run.number("moves-of-keys", "% of keys", "modulo")).isCloseTo(100.0 * 100 / 101, within(0.2));
        for (String consistent : List.of("jump", "rendezvous", "bounded")) {
            assertThat(run.number("moves-of-keys", "moved over least", consistent))
                    .isCloseTo(1, within(0.1));
        }
        assertThat(run.number("ring", "spread", "10")).isCloseTo(0.315, within(0.07));
        assertThat(run.number("ring", "spread", "100")).isCloseTo(0.0997, within(0.025));
        assertThat(run.number("balance", "peak", "two choices")).isLessThan(1.01);
        assertThat(run.number("balance", "peak", "one choice")).isGreaterThan(1.04);
    }

    @ParameterizedTest
    @ValueSource(strings = {"bounded", "ring"})
    void itPredictsARealCluster(String placement) throws IOException {
        try (Cluster cluster = new Cluster(folder, false, "placement", placement).grow(2)) {
            List<String> before = cluster.owners(0);
            cluster.add("weight", "1.5");
            cluster.awaitBalance();
            List<String> after = cluster.owners(0);
            Run run = Run.of(
                    folder,
                    "placement --count 100 --nodes %s,%s --scenario add:%s=1.5"
                            .formatted(cluster.id(0), cluster.id(1), cluster.id(2)));
            assertThat(run.texts("shares", placement))
                    .isEqualTo(cluster.nodes().stream()
                            .map(node -> "" + Collections.frequency(after, cluster.id(node)))
                            .toList());
            assertThat(run.texts("moves-of-partitions", "partitions moved", placement))
                    .containsExactly(""
                            + IntStream.range(0, after.size())
                                    .filter(index -> !before.get(index).equals(after.get(index)))
                                    .count());
        }
    }

    @Test
    void aSeedRepeatsItAndRefusalsAreShown() throws IOException {
        String arguments = "placement --count 2000 --keys zipf --nodes a=1,b=1,c=4 --seed ";
        Run run = Run.of(folder, arguments + 7);
        assertThat(run.texts("balance", "spread"))
                .isEqualTo(Run.of(folder, arguments + 7).texts("balance", "spread"))
                .isNotEqualTo(Run.of(folder, arguments + 8).texts("balance", "spread"));
        assertThat(run.texts("balance", "refusal", "jump"))
                .singleElement()
                .asString()
                .contains("no weights");
    }

    @ParameterizedTest
    @CsvSource({
        "--scenario remove:z, there is no node 'z'",
        "--nodes 0, at least one node",
        "--nodes a --scenario remove:a, at least one node",
        "--nodes 1001, at most 1000 nodes",
        "--nodes a=heavy, must be above 0",
        "--nodes a=NaN, must be above 0"
    })
    void aBadFleetIsRefused(String arguments, String cause) {
        assertThatThrownBy(() -> Run.of(folder, "placement " + arguments)).hasMessageContaining(cause);
    }

    @Test
    void theReportDrawsItsChartsAndNamesStayText() throws IOException {
        String markup = "</script><img src>";
        Run run = Run.of(folder, "placement --count 20000 --nodes", "a,@SUM(A1)," + markup);
        assertThat(run.texts("shares", "node")).contains("'@SUM(A1)", markup);
        try (Browser browser = new Browser()) {
            browser.open(run.out().resolve("report.html").toUri().toString());
            browser.awaitText("What a look-up costs", markup);
            assertThat(browser.evaluate("[document.querySelectorAll('canvas').length, document.images.length]"))
                    .isEqualTo(List.of(6L, 0L));
            browser.screenshot("placement");
        }
    }
}
