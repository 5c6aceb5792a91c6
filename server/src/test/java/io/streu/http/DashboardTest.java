package io.streu.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.streu.testing.Browser;
import io.streu.testing.Client;
import io.streu.testing.Cluster;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("long")
class DashboardTest {
    @TempDir
    Path folder;

    @Test
    void itFollowsAConversionAJoinAndTheServersEnd() throws IOException {
        int httpPort = Cluster.freePort();
        try (Browser browser = new Browser();
                Cluster cluster = new Cluster(folder, false)) {
            cluster.add("http-port", "" + httpPort);
            browser.open("http://localhost:" + httpPort);
            browser.awaitText("ready", "No keys yet", "Balanced");
            browser.screenshot("empty");

            cluster.run(0, "KEYSPACE CREATE users STRATEGY linear");
            try (Client client = new Client(cluster.port(0))) {
                client.run("SELECT users");
                client.runEach(50_000, i -> "SET " + i + " v");
            }
            browser.awaitText("users", "linear", "50K keys", "Probes to hit", "theory 1.");

            cluster.run(0, "KEYSPACE ALTER users STRATEGY perfect");
            browser.awaitText("perfect", "Probes to hit 2.00");

            cluster.run(0, "CLUSTER REBALANCE PAUSE");
            cluster.add("weight", "3");
            browser.awaitText("768 partitions to move; paused");
            cluster.run(0, "CLUSTER REBALANCE RESUME");
            browser.awaitText("Balanced", "75%\t75%");
            assertThat(
                            browser.evaluate(
                                    "new Set([...document.querySelectorAll('#partitions i')].map(cell => cell.style.backgroundColor)).size"))
                    .isEqualTo(2L);
            assertThat(
                            browser.evaluate(
                                    "performance.getEntriesByType('resource').every(each => each.name.startsWith(location.origin))"))
                    .isEqualTo(true);
            assertThat(memoryTicks(browser))
                    .as("small multiples of a power of two")
                    .allMatch(tick -> 4 * tick % 1 == 0 && Integer.bitCount((int) (4 * tick)) <= 3);
            browser.screenshot("light");

            browser.look(375, "dark");
            await().until(() ->
                    browser.evaluate("document.documentElement.scrollWidth").equals(375L));
            cluster.end(0);
            browser.awaitText("disconnected", "does not answer");
            browser.screenshot("phone-dark-disconnected");
        }
    }

    /** The numbers on the axis when it is next drawn, whatever their unit. */
    private static List<Double> memoryTicks(Browser browser) {
        String canvas = "document.querySelectorAll('#charts canvas')[3].getContext('2d')";
        browser.evaluate(
                "ticks = [], " + canvas + ".fillText = text => text.endsWith('B') && ticks.push(parseFloat(text))");
        await().until(() -> browser.evaluate("ticks.length > 1").equals(true));
        List<?> ticks = (List<?>) browser.evaluate("delete " + canvas + ".fillText, ticks");
        return ticks.stream().map(tick -> ((Number) tick).doubleValue()).toList();
    }
}
